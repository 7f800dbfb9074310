// How Sphinx's search ranks its results. A definition or a public name that is just what was asked for comes first.

var Scorer = {
  // Sphinx's own weights, which a scorer has to repeat.
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,

  score([page, title, anchor, description, score]) {
    const asked = new URLSearchParams(location.search).get("q").trim().replace(/^(ng|ngramlab)\./, "");
    const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
    const isAsked = (name) => letters(name) == letters(asked);
    if (anchor.startsWith("#term-")) {
      // "EM (expectation-maximisation)" has two names.
      return title.split(/[(),]/).some((name) => name.trim() && isAsked(name)) ? 100 : score;
    }
    if (!description || !title.startsWith("ngramlab.")) return score;

    const parts = title.split(".").slice(1);
    const [owner, name] = [parts.at(-2) ?? "", parts.at(-1)];
    const isMember = /^[A-Z]/.test(owner);
    if (owner && isAsked(owner + name)) return 110;
    // KneserNey and add_k are spelt as no term is.
    if (!isMember && isAsked(name)) return name == asked && /.[A-Z_]/.test(name) ? 110 : 90;
    // Every model inherits the same methods, so those of Model stand for all.
    const isInherited = Search._index.objects["ngramlab.Model"]?.some((member) => member[4] == name);
    if (isMember && isInherited && owner != "Model") return 0;
    return isAsked(name) ? 80 : score;
  },
};
