"""What lesson 19 says of its figures."""

# after: near = ng.ViewBlend(
claim("the mixture offers “the”", lambda: "the" in model.distribution("signed a").nlargest(6))
claim("the first expert does not", lambda: near.prob("the", "signed a") < 0.002)
choices = [np.exp(-(p @ np.log(p))) for p in (m.distribution("signed a") for m in (near, far))]
claim("each word allows hundreds", lambda: all(200 < each < 1000 for each in choices))

# after: view.context_explorer(
by_weight = {
    weight: ng.log_linear(experts.values(), [1, 1, weight]).distribution("signed a")
    for weight in (0, -1, -1.5)
}
claim("<unk> dominates", lambda: by_weight[0]["<unk>"] > 0.5)
claim(
    "“definitive” and “letter” lead",
    lambda: list(by_weight[-1].nlargest(2).index) == ["definitive", "letter"],
)
frequency = np.log(experts["unigram"].distribution())
claim("rare words gain", lambda: by_weight[-1.5] @ frequency < by_weight[-1] @ frequency)

# after: view.steps_explorer(
claim("every weight falls at first", lambda: (history[1][0] < history[0][0]).all())
claim("the unigram's goes below zero", lambda: history[1][0][2] < 0)
claim("observed and expected nearly agree", lambda: np.abs(observed - expected).max() < 0.1)

# after: "after our steps"
claim("1, 1 and -1 are too strong", lambda: np.abs(product.weights_).max() < 1)

# after: view.gains(
gains = ng.experiments.recorded("penn_treebank_products").set_index(["model", "form"])["test"]
claim("strong models gain", lambda: (gains[:, "product"] < 0.96 * gains[:, "alone"]).all())

# after: u1, u2, true =
network = scores["the network, trigram"]
claim(
    "it is about as good as a bigram model",
    lambda: all(abs(network / scores[name] - 1) < 0.05 for name in counted if "bigram" in name),
)
claim(
    "it is behind both trigram models",
    lambda: all(network > scores[name] for name in counted if "trigram" in name),
)

# after: view.final_leaderboard(
best = ng.experiments.recorded("penn_treebank_best_products").groupby("reach")["test"].max()
claim("it is ahead of the LSTM with the same window", lambda: best["window"] < 103)
claim("with memory it is between the two LSTMs", lambda: 72.1 < best["memory"] < 82.7)
