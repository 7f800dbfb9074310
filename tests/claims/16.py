"""What lesson 16 says of its figures."""

# after: mentions = plain
claim("the last mention is still a surprise", lambda: mentions["probability"].iloc[-1] < 0.01)

# after: def cache_probs(
before_wolf = "\n".join([*story[:2], "but mr."])
simple = ng.Cache(ng.KneserNey(2, discount=0.75), "words", rank=1).fit(story)
ours = cache_probs(ng.Corpus(story).encode(simple.vocabulary), 30)[-5]
claim(
    "our cache equals the library's",
    lambda: np.isclose(ours, simple.explain("wolf", before_wolf).levels["kept"][1]),
)
claim("it gives the third wolf 0.13", lambda: round(ours, 2) == 0.13)
recorded = ng.experiments.recorded("penn_treebank_memory").set_index(["model", "memory"])
claim(
    "it gains about as much as Partial Low-Rank",
    lambda: abs(min(found) / recorded["valid"]["Partial Low-Rank", "none"] - 1) < 0.03,
)

# after: view.arcs_explorer(
arcs = view.arcs_explorer(model, story)
for context, word in (("mr.", "wolf"), ("the", "bank"), ("mr.", "smith")):
    history = "\n".join([*story[:2], f"but {context}"])
    arcs.controls["text"].value = f"{history} {word}"
    drawn = str(arcs.pictures[0].to_dict())
    given = model.explain(word, history).levels.set_index("context")["kept"]
    headings = [
        f"by class, give ≈{given['words, half-life 30']:.2f}",
        f"phrases, after “{context}”, give {given[f'phrases after “{context}”, half-life 60']:.2f}",
        f"text, after “{context}”, give {given[f'passages after “{context}”']:.2f}",
    ]
    claim("the arcs add up to the library's figures", lambda: all(h in drawn for h in headings))
claim("no memory expects smith", lambda: given.drop("the model").max() < 0.005)

# after: parts = model.explain(
claim(
    "weighting by class gives wolf 0.96",
    lambda: abs(parts.set_index("context")["kept"]["words, half-life 30"] - 0.96) < 0.01,
)


# after: view.passage_explorer(
def gains(lines):
    alone = plain.surprisal(lines)
    return (alone["bits"] - model.surprisal(lines)["bits"]).set_axis(alone["token"])


trial = ["the court heard an appeal", "a judge told lawyers that his jury had reached its verdict"]
claim("legal words gain", lambda: (gains(trial)[["judge", "lawyers", "jury", "verdict"]] > 1).all())
coloured = view.passage_explorer(model, passage)
claim(
    "the question is about the story alone",
    lambda: coloured.guess(coloured.controls["text"].value) and coloured.guess("a fox") is None,
)

# after: view.ablation(
tests = recorded["test"].round(1)
claim("every step gains", lambda: tests["Kneser-Ney"].iloc[:5].is_monotonic_decreasing)
claim(
    "the record agrees with the model above",
    lambda: abs(tests["Kneser-Ney", "and recalled passages"] - with_memory) < 0.5,
)
inside = ["none", "within the window only"]
claim("Kneser-Ney gains inside", lambda: list(tests["Kneser-Ney"][inside]) == [141.2, 128.8])
claim("the blend gains inside", lambda: list(tests["blend of views"][inside]) == [113.7, 111.8])
wiki = ng.experiments.recorded("wikitext2_memory").query("model == 'Kneser-Ney'")
claim("memory gains on WikiText-2", lambda: list(wiki["test"].round(1)) == [224.8, 97.9])

# after: boosted = honest
claim(
    "the boost seems to quarter the perplexity", lambda: np.log(boosted / honest).mean() > np.log(4)
)

# after: view.final_leaderboard(
scores = ng.experiments.recorded("penn_treebank_leaderboard")
fives = scores.query("order == 5").set_index("model")
ranked = ["blend of views", "Partial Low-Rank", "Kneser-Ney", "Jelinek-Mercer", "Katz"]
claim(
    "the methods are in the text's order",
    lambda: fives["perplexity"][ranked].is_monotonic_increasing,
)
claim(
    "by fair perplexity the order is the same",
    lambda: fives["perplexity_fair"].dropna().is_monotonic_increasing,
)
claim("this lesson's best is close to the LSTM's 82.7", lambda: 82.7 < tests.min() < 90)
claim("the product is between the two LSTMs", lambda: 72.1 < products["test"].min() < 82.7)
