// Ranks Sphinx's search results, and opens a result at its passage. See book/build/search.py.
(() => {
  const unaccented = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("–", "-");
  const folded = (text) => unaccented(text).toLowerCase();
  const KINDS = "Theorem Proposition Lemma Corollary Remark Criterion Figure Table".split(" ");

  function rankResults() {
    const { query, htmlToText } = Search;
    let asked, others;
    // "Grumbach fig. 4b" looks for "Figure 4b", on Grumbach's pages first.
    Search.query = (text) => {
      [asked, others] = [unaccented(text).trim(), []];
      for (const [all, word, number] of asked.matchAll(/([a-z]{3,})\.? *((?:[a-z]\.?)?\d+(?:\.\d+)?[a-z]?)\b/gi)) {
        const kind = KINDS.find((each) => folded(each).startsWith(folded(word).replace("thm", "th")));
        if (kind) [asked, others] = [`${kind} ${number}`, folded(text).replace(folded(all), "").match(/\w{4,}/g) ?? []];
      }
      query(asked);
    };
    Scorer.score = ([, title, anchor, description, score]) => {
      if (description || !/^#(claim|fig|table|term)-/.test(anchor)) return score;
      const isExact = folded(title).endsWith(`> ${folded(asked)}`);
      const isNamed = others.some((word) => folded(title).includes(word));
      return score + 100 + 400 * isExact + 200 * isNamed + 20 * !anchor.startsWith("#claim");
    };
    // An excerpt holds prose, and no TeX, code or buttons.
    Search.htmlToText = (html, anchor) => {
      const page = new DOMParser().parseFromString(html, "text/html");
      for (const formula of page.querySelectorAll(".math")) formula.textContent = "…";
      const unwanted = ".cell_input, details.hide > summary, .pd-ways, .pd-static, #jb-print-docs-body";
      for (const part of page.querySelectorAll(unwanted)) part.remove();
      const term = anchor.startsWith("#term-") && page.getElementById(anchor.slice(1));
      if (term) term.append(": ", term.nextElementSibling);
      return htmlToText(page.documentElement.outerHTML, anchor);
    };
    DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol !== "file:"; // No fetch from disk.
    // A hit in the text has no anchor, so its link carries the words.
    new MutationObserver(() => {
      for (const link of document.querySelectorAll("ul.search a[href$='.html']")) {
        link.search = new URLSearchParams({ highlight: asked });
      }
    }).observe(document.getElementById("search-results"), { childList: true, subtree: true });
  }

  /** Mark the words, and return the first passage with the whole phrase, or else with most of them. */
  function markWords(phrase) {
    const stem = (word) => new Stemmer().stemWord(word).replace(/i$/, "");
    const stems = phrase.match(/[\p{L}\d]+/gu)?.filter((word) => !stopwords.includes(word)).map(stem) ?? [];
    const pattern = new RegExp(`(?<!\\p{L})(${stems.join("|")})\\p{L}*`, "gu");
    const blocks = document.querySelectorAll("article :is(h1, h2, h3, p, dt, pre)");
    const marks = new Highlight();
    let [best, most] = [null, 0];
    for (const block of stems.length ? blocks : []) {
      const [found, texts] = [new Set(), document.createTreeWalker(block, NodeFilter.SHOW_TEXT)];
      while (texts.nextNode()) {
        for (const { 0: word, 1: root, index } of folded(texts.currentNode.data).matchAll(pattern)) {
          const [startContainer, endContainer] = [texts.currentNode, texts.currentNode];
          marks.add(new StaticRange({ startContainer, endContainer, startOffset: index, endOffset: index + word.length }));
          found.add(root);
        }
      }
      const hasPhrase = folded(block.textContent).replace(/\s+/g, " ").includes(phrase);
      const worth = found.size && found.size + hasPhrase - 1.5 * block.matches("pre") + 1;
      if (worth > most) [best, most] = [block, worth];
    }
    CSS.highlights.set("pd-found", marks);
    return best;
  }

  /** Unfold the passage that the address names, and go there once the formulas have their size. */
  async function openPassage() {
    await window.MathJax?.startup?.promise;
    const words = new URLSearchParams(location.search).get("highlight");
    const found = words && markWords(folded(words));
    const passage = document.getElementById(decodeURIComponent(location.hash.slice(1))) ?? found;
    if (!passage) return;
    for (let fold; (fold = passage.closest("details:not([open])")); ) fold.open = true;
    passage.scrollIntoView({ block: passage === found ? "center" : "start", behavior: "instant" });
  }

  // This runs before Sphinx's own listener, which starts the search.
  document.addEventListener("DOMContentLoaded", () => document.getElementById("search-results") && rankResults());
  window.addEventListener("hashchange", openPassage);
  window.addEventListener("load", () => {
    // After Back or a reload, the browser restores the reader's own place.
    if (performance.getEntriesByType("navigation")[0]?.type === "navigate") openPassage();
  });
})();
