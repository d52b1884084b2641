// Back fetches the page afresh and refills what was typed, but no hidden field. With the form's id
// in the address, the server knows it for the form that was already sent.
const { value } = document.querySelector("#registration [name=id]");
history.replaceState(null, "", `?form=${value}`);
