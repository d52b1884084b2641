import pytest

from coding.portal.narratives import mask_names


@pytest.mark.parametrize(
    ("name", "text", "masked"),
    [
        (
            "Musa Kamara",
            "MUSA KAMARA fell. Kamara's leg broke.",
            "[name] fell. [name]'s leg broke.",
        ),
        ("Ali", "Ali had malignant jaundice.", "[name] had malignant jaundice."),
        ("Ann Anna", "Anna and Ann", "[name] and [name]"),
        ("José Núñez", "Jose\u0301 Nunez tosía.", "[name] tosía."),
        ("Strauß", "Die Straße von STRAUSS.", "Die Straße von [name]."),
        ("A. Sesay-Bah", "A cough took Sesay-Bah.", "A cough took [name]."),
        ("राम", "राम को आराम नहीं मिला", "[name] को आराम नहीं मिला"),
        ("أحمد", "كان احمد مريضا", "كان [name] مريضا"),
        ("王伟", "死者王伟咳嗽", "死者[name]咳嗽"),
        (".* (", "Fever (high).", "Fever (high)."),
        ("", "Fever.", "Fever."),
    ],
)
def test_names_are_masked_and_nothing_else(name, text, masked):
    assert mask_names(text, [name]) == masked
