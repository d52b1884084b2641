from django.dispatch import Signal

# Sent with `user` by `causeway add_user`. A receiver returns further credentials to print, by name.
credentials_wanted = Signal()

# Sent with `uuid` by a search of the audit trail. A receiver returns queries of the records that
# belong to the death which it names.
death_records_wanted = Signal()
