/** As firviz/web/shell.py writes it into the document. */
export const config = JSON.parse(document.getElementById("firviz-config").textContent);
