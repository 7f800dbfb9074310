"""Right answers to the exercises, written otherwise than our solutions.

Some loop, guard against zero, return lists, change their arguments, raise NumPy warnings, write to
standard error, or call a function that their lesson defines. This file is read, and never imported.
"""

# ruff: noqa: F821

import math
import sys

import numpy as np
import pandas as pd


def count_after(context, word, tokens):
    return len([i for i in range(1, len(tokens)) if (tokens[i - 1], tokens[i]) == (context, word)])


def sentence_probability(word_probabilities):
    return np.exp(np.log(word_probabilities).sum())


def unseen_share(train, test):
    seen = [train[i : i + 2] for i in range(len(train) - 1)]
    return np.mean([test[i : i + 2] not in seen for i in range(len(test) - 1)])


def mixed(bigram, unigram, freed):
    bigram *= 1 - freed
    return list(bigram + freed * unigram)


def joint_perplexity(perplexity1, n1, perplexity2, n2):
    print("weights:", n1, n2, file=sys.stderr)
    return perplexity1 ** (n1 / (n1 + n2)) * perplexity2 ** (n2 / (n1 + n2))


def adjusted_count(count, n_x, k, V):
    row = np.zeros((1, V))
    row[0, :2] = count, n_x - count
    return n_x * add_k(row, k)[0, 0]


def k_for_mass(mass, n_x, d_x, V):
    return n_x / ((V - d_x) / mass - V)


def add_by_frequency(c, n_x, frequency, m):
    if n_x == 0:
        return frequency
    weight = n_x / (n_x + m)
    return weight * c / n_x + (1 - weight) * frequency


def missing_mass(counts):
    return list(counts).count(1) / sum(counts)


def left_out_mass(sample, r):
    hits = 0
    for _ in range(len(sample)):
        aside = sample.pop(0)
        hits += sample.count(aside) == r
        sample.append(aside)
    return hits / len(sample)


def power_law_discount(r, alpha):
    return alpha


def turing_mixture(c, n_x, ones_x, frequency):
    counted = c / n_x if n_x else 0
    return counted + (ones_x + 0.5) / (n_x + 1) * (frequency - counted)


def freed_mass(row, D):
    return np.where(row.sum() > 0, D * np.count_nonzero(row) / row.sum(), 1.0)


def bigram_continuation(trigrams, x, y):
    return sum(trigram[1:] == (x, y) for trigram in set(trigrams))


def backoff_row(row, lower, D):
    lower[row > 0] = 0
    return discount(row, lower / lower.sum(), D)


def interpolated(c, n_x, d_x, q, D):
    if n_x == 0:
        return q
    return [(max(c[i] - D, 0) + D * d_x * q[i]) / n_x for i in range(len(c))]


def seen_elsewhere(a, e):
    return np.average([a, 1 - a], weights=[e, 1 - e])


def unseen_estimate(C, x, b):
    here = [C[x, j] for j in range(C.shape[1]) if np.count_nonzero(np.delete(C[:, j], x)) == b]
    return here.count(1) / here.count(0) / sum(C[x])


def geometric_tail(b, n, q):
    return math.gamma(b + 1) / math.gamma(b) / n


def backoff_distribution(b, alpha):
    left = np.array(b) - alpha
    return left / sum(left)


def kl(p, P):
    return np.where(p > 0, p * np.log(p / P), 0).sum()


def samples_needed(loss, D, K, m):
    return D * K * m / loss, D * D * m / loss


def regime(n, K, V):
    return sorted([1, math.sqrt(K / n), K * V / n])[0]


def peeking(counts, later):
    return list(oracle(later / later.sum(), counts))


def first_violation(N):
    broken = np.flatnonzero(np.diff(np.arange(len(N)) * N)[1:] >= 0)
    return broken[0] + 2 if len(broken) else 0


def unknown_probability(b, D, V):
    return sum(D[count - 1] if count <= len(D) else D[-1] for count in b) / (V * sum(b))


def whole_perplexity(known, share, p_unk):
    return known ** (1 - share) / p_unk**share


def power_curve(counts, D, power):
    for i, count in enumerate(counts):
        counts[i] = min(D * count**power, count)
    return counts


def saving(K, V, m):
    return (K * V - K) / (K * m + m * V - K - m)


def responsibilities(w, h):
    return [a * b / sum(w * h) for a, b in zip(w, h, strict=True)]


def soft_discount(c, D):
    kept = np.where(c < 1, c * (1 - D), c - D) / c.sum()
    unseen = np.clip(1 - c, 0, None)
    return kept + (1 - kept.sum()) * unseen / unseen.sum()


def factorised(C, W, H, k, steps):
    for _ in range(steps):
        R = C / (W @ H)
        W[:], H[:] = add_half(W * (R @ H.T) + k - 0.5), add_half(H * (W.T @ R) + k - 0.5)
    return (W @ H).tolist()


def partial_low_rank_row(row, w, H, D):
    kept = np.maximum(row - D, 0) / row.sum()
    return kept + (1 - kept.sum()) * w.dot(H)


def mixture_for(row, H):
    votes = np.full(len(H), 0.5)
    for y in np.flatnonzero(row):
        votes += H[:, y] / H[:, y].sum()
    return votes / votes.sum()


def most_alike(W, x):
    distances = np.linalg.norm(W - W[x], 1, axis=1)
    distances[x] = np.inf
    return distances.argmin()


def factors_by_hand(kind, word, m, V, strength):
    H = np.zeros((m, V))
    for i in range(len(kind)):
        H[kind[i], word[i]] += 1
    return [(row + strength * H.sum(axis=0) / len(kind)) / (row.sum() + strength) for row in H]


def handed_down(counts, split):
    return sum(min(count, 1) * row for count, row in zip(counts, split, strict=True))


def honest_vote(vote, w_counts, h_counts):
    w_counts -= vote
    h_counts -= vote
    new = (w_counts + 0.5) * (h_counts + 0.5)
    return new / sum(new)


def averaging_gain(p):
    return np.mean([np.log(p.mean(axis=0) / restart) for restart in p])


def blend_weight(p, q, steps):
    w = blend_weight(p, q, steps - 1) if steps > 1 else 0.5
    return (1 / (1 + (1 - w) * q / (w * p))).mean()


def best_rank_one(M):
    return low_rank(M, 1)


def implied_discount(c, D, rho):
    return D * math.pow(c, rho)


def slices_of(c, powers, D):
    slices = [D**j * c ** powers[j] for j in range(len(powers))]
    for j in range(len(powers) - 1):
        slices[j] -= slices[j + 1]
    return slices


def powered_backoff(word, counts, rho, V):
    totals = [0] * V
    counts **= rho
    for y, count in zip(word, counts, strict=True):
        totals[y] += count
    return list(np.divide(totals, sum(totals)))


def expected_kept(weights, D):
    return sum(chance * max(r - D, 0) for r, chance in enumerate(count_distribution(weights)))


def expected_contexts(weights_by_context):
    return sum(1 - count_distribution(weights)[0] for weights in weights_by_context)


def chance_of_once(p, times):
    return math.comb(times, 1) * p * math.pow(1 - p, times - 1)


def weights_from(score, sharpness, middle):
    score -= middle
    return [(1 + math.tanh(sharpness * z / 2)) / 2 for z in score]


def new_pair_share(train, test):
    return 1 - sum(pair in train for pair in test) / len(test)


def purity(groups, truth):
    labels = pd.Series(truth).groupby(np.array(groups))
    return labels.agg(lambda group: group.value_counts().max()).sum() / len(truth)


def joint_cost(counts):
    p = counts / counts.sum()
    return np.nansum(p * np.log(p / p.sum(axis=0) / p.sum(axis=1, keepdims=True)))


def group_backoff(C, groups):
    C[C > 0] = 1
    rows = [C[groups == group].sum(axis=0) + 0.1 for group in groups]
    return [row / row.sum() for row in rows]


def expected_noised(counts, chances, q):
    return counts * (1 - chances) + np.dot(counts, chances) * q


def share_replaced(C, D):
    return np.nansum(np.where(C > 0, C * (D / C), 0)) / C.sum()


def add_k_chance(n_x, k, V):
    return 1 - n_x / (n_x + k * V)


def noised_tokens(tokens, chances, dice, replacements):
    tokens[dice < chances] = replacements[dice < chances]
    return tokens.astype(float)


def paired_margin(first, second):
    return 1.959964 * pd.Series(second - first).sem()


def leaked_share(train, test):
    return pd.Series(test).isin(train).mean()


def bits_per_character(log_probs, n_characters):
    return -np.log2(np.exp(log_probs)).sum() / n_characters


def fair_perplexity(p, p_unk, known):
    p /= 1 - p_unk
    return 2 ** -np.log2(p[known]).mean()


def tempered(p, temperature):
    weights = np.exp(np.log(p) / temperature)
    return weights / weights.sum()


def posterior(log_probs, prior):
    joint = log_probs + np.log(prior)
    return np.exp(joint - np.logaddexp.reduce(joint))


def repeated_share(tokens):
    pairs = [tokens[i : i + 2] for i in range(len(tokens) - 1)]
    return np.mean([pair in pairs[:i] for i, pair in enumerate(pairs)])


def faded_count(past, word, half_life):
    count = 0
    for token in past:
        count = (count + (token == word)) * 0.5 ** (1 / half_life)
    return count


def total_probability(p, remembered, boost):
    p[remembered] *= boost
    return sum(p)


def cached_mixture(p, tokens, size, share):
    for t in range(1, len(p)):
        past = tokens[:t][-size:]
        p[t] += share * (past.count(tokens[t]) / len(past) - p[t])
    return p


def discount_of(r, n, mass, words):
    return n * (r / n - mass / words)


def expected_tokens(a, length):
    return length + 1 if a == 1 else (1 - a ** (length + 1)) / (1 - a)


def adaptive_mixture(p, q, rate):
    weight, mixed = 0.5, []
    for network, counts in zip(p, q, strict=True):
        mixed.append(network + weight * (counts - network))
        weight = (1 - rate) * weight + rate * weight * counts / mixed[-1]
    return mixed


def bits_per_byte(perplexity, n_tokens, line):
    return math.log(perplexity**n_tokens, 2) / len(bytes(line + "\n", "utf-8"))


def token_bytes(token, merges):
    if token < 256:
        return [token]
    first, second = merges[token - 256]
    return token_bytes(first, merges) + token_bytes(second, merges)


def merge(tokens, first, second, new):
    i = 0
    while i < len(tokens) - 1:
        if (tokens[i], tokens[i + 1]) == (first, second):
            tokens[i : i + 2] = [new]
        i += 1
    return tokens


def product_of(probs, weights):
    scores = [math.prod(p**k for p, k in zip(word, weights, strict=True)) for word in probs.T]
    return [score / sum(scores) for score in scores]


def token_gradient(logs, weights, y):
    scores = logs.T @ weights
    p = np.exp(scores - scores.max())
    return [row[y] - np.average(row, weights=p) for row in logs]


def stepped_vector(h, outputs, y, rate):
    error = -np.exp(outputs @ h) / np.exp(outputs @ h).sum()
    error[y] += 1
    h += rate * error @ outputs
    return list(h)
