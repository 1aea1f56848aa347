document.addEventListener("click", (event) => {
  // A picture that had to shrink grows in its place, and scrolls: a phone shows its file smaller still.
  const link = event.target.closest("a.pd-picture");
  const image = link?.querySelector("img");
  if (link && (innerWidth <= 600 || link.matches(".pd-large") || image.clientWidth < 0.8 * image.getAttribute("width"))) {
    event.preventDefault();
    const share = event.offsetX / image.clientWidth;
    link.classList.toggle("pd-large");
    link.scrollLeft = share * link.scrollWidth - link.clientWidth / 2;
  }
  // On a narrow screen Contents covers the page, so it closes when a section is chosen.
  if (event.target.closest("dialog a[href^='#']")) event.target.closest("dialog").close();
});

// Keep the punctuation after a formula on the formula's line.
document.addEventListener("DOMContentLoaded", () => {
  for (const formula of document.querySelectorAll("span.math")) {
    const text = formula.nextSibling;
    if (text?.nodeType === Node.TEXT_NODE && /^[.,;:)?]/.test(text.data)) {
      text.splitText(1);
      const joined = Object.assign(document.createElement("span"), { className: "pd-joined" });
      formula.replaceWith(joined);
      joined.append(formula, text);
    }
  }
});

// Print in the light theme: the dark one's pale text and formulas would vanish on paper.
window.addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const theme = dataset.theme;
  dataset.theme = "light";
  window.addEventListener("afterprint", () => (dataset.theme = theme), { once: true });
});

// Mend what the theme and its extensions tell a screen reader.
document.addEventListener("DOMContentLoaded", () => {
  // The theme's label, "Toggle hidden content", overrides "Show the code".
  for (const fold of document.querySelectorAll("details.hide > summary")) fold.ariaLabel = null;
  for (const fold of document.querySelectorAll(".bd-sidenav details > summary")) {
    fold.ariaLabel = `Pages under ${fold.closest("li").querySelector("a").textContent.trim()}`;
  }
  // The book's title lies outside every landmark.
  const logo = document.querySelector(".sidebar-primary-item:has(> .logo)");
  if (logo) Object.assign(logo, { role: "navigation", ariaLabel: "Front page" });
  // The role that references come with is deprecated, and does not count as an item of their list.
  for (const entry of document.querySelectorAll(".citation-list > *")) entry.role = "listitem";
  // The empty corner of a table heads nothing.
  for (const head of document.querySelectorAll("th")) {
    if (!head.textContent.trim()) head.replaceWith(document.createElement("td"));
  }
});
