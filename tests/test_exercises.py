"""Each exercise's check passes right answers, names the usual mistakes, and fails all mutants."""

import ast
import copy
import math

import numpy as np
import pandas as pd
import pytest

from ngramlab.views import Case, Checker
from tests.exercises import SOURCES, check_of, solutions_of

EXERCISES = [(number, name) for number in SOURCES for name in check_of(number).definitions]
each_exercise = pytest.mark.parametrize(("number", "name"), EXERCISES)


def defined(code, name):
    names = {"math": math, "np": np, "pd": pd}
    exec(code, names)
    return names[name]


@each_exercise
def test_the_solutions_agree_with_the_cases_worked_by_hand(number, name):
    check = check_of(number)
    for solution in (check.definitions[name].solution, defined(solutions_of(number)[name], name)):
        assert check(solution).status == "right", check(solution)


@each_exercise
def test_each_usual_mistake_fails_and_is_named(number, name):
    check = check_of(number)
    assert len(check.mistakes[name]) >= 2
    for says, mistake in check.mistakes[name].items():

        def answer(*arguments, mistake=mistake):
            return mistake(*arguments)

        answer.__name__ = name
        verdict = check(answer)
        assert verdict.status == "wrong" and verdict.message.endswith(says), (says, verdict)


@each_exercise
def test_the_hidden_cases_vary_every_argument(number, name):
    cases = check_of(number).definitions[name].hidden_cases
    assert len(cases) == 20
    for values in zip(*(case.arguments for case in cases), strict=True):
        assert len(set(map(repr, values))) > 1


OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
    ast.Eq: ast.NotEq,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Lt: ast.Gt,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
METHODS = {"sum": "mean", "mean": "sum", "minimum": "maximum", "maximum": "minimum", "max": "min"}


def replacements(node, example):
    """Yield the code that a mutant may have in place of `node`. `example` holds the first case."""
    if isinstance(node, ast.BinOp):
        yield from (node.left, node.right)
    if isinstance(node, ast.UnaryOp):
        yield node.operand
    if isinstance(node, ast.Call):
        yield from node.args[:1]
    if isinstance(node, ast.IfExp):
        yield from (node.body, node.orelse)
    if isinstance(node, ast.For):
        yield ast.For(node.target, node.iter, [*node.body, ast.Break()], [], lineno=0)
    if isinstance(node, ast.Assign | ast.AugAssign | ast.Expr):
        yield ast.Pass()
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        yield ast.Constant(node.value + 1)
    if isinstance(node, ast.Attribute) and node.attr in METHODS:
        yield ast.Attribute(node.value, METHODS[node.attr])
    if type(node) in OPERATORS:
        yield OPERATORS[type(node)]()
    if isinstance(node, ast.Name) and node.id in example and isinstance(node.ctx, ast.Load):
        yield from (ast.Name(other) for other in example if other != node.id)
        if np.isscalar(example[node.id]):
            yield ast.Constant(example[node.id])


def mutants(node, example):
    """Yield copies of a syntax tree, each with one thing changed."""
    yield from replacements(node, example)
    for field, value in ast.iter_fields(node):
        children = value if isinstance(value, list) else [value]
        for i, child in enumerate(children):
            for changed in mutants(child, example) if isinstance(child, ast.AST) else ():
                mutant = copy.copy(node)
                siblings = [*children[:i], changed, *children[i + 1 :]]
                setattr(mutant, field, siblings if isinstance(value, list) else changed)
                yield mutant


# The changed lines of those mutants that are right answers too.
STILL_RIGHT = {
    "peeking": ["return [p[counts == c].mean() for c in counts]"],
    "most_alike": ["return np.argsort(np.abs(W - W[x]).mean(axis=1))[1]"],
    "new_pair_share": ["seen = train"],
    "purity": [
        "return pd.crosstab(groups, np.array(truth)).max(axis=1).sum() / len(truth)",
        "return pd.crosstab(np.array(groups), truth).max(axis=1).sum() / len(truth)",
        "return pd.crosstab(np.array(groups), np.array(truth)).max(axis=1).sum() / len(groups)",
    ],
    "paired_margin": ["return 1.96 * (first - second).std(ddof=1) / np.sqrt(len(second))"],
    "leaked_share": ["seen = train"],
    "posterior": ["weights = prior * np.exp(log_probs - log_probs.min())"],
    "cached_mixture": ["mixed = p", "for t in range(1, len(p)):"],
    "adaptive_mixture": ["mixed = np.zeros(len(q))", "for t in range(len(q)):"],
}


@pytest.mark.whole
@each_exercise
def test_the_check_fails_every_mutant_of_the_solution(number, name):
    check = check_of(number)
    tree = ast.parse(solutions_of(number)[name])
    parameters = [parameter.arg for parameter in tree.body[-1].args.args]
    example = dict(zip(parameters, check.exercises[name][0].arguments, strict=True))
    lines = set(ast.unparse(tree).splitlines())
    tried = {ast.unparse(mutant) for mutant in mutants(tree, example)}
    assert tried
    passed = [code for code in tried if check(defined(code, name)).status == "right"]
    changes = {"; ".join(sorted(set(code.splitlines()) - lines)).strip() for code in passed}
    assert changes <= set(STILL_RIGHT.get(name, ()))


def test_the_worked_cases_are_shown_before_and_after_an_answer_passes():
    check = Checker(shout=[Case("<b>", gives="<B>")])
    for body, fold in ((lambda text: None, "<details>"), (lambda text: text.upper(), "<details o")):
        body.__name__ = "shout"
        page = check(body)._repr_html_()
        assert fold in page and "shout(&#x27;&lt;b&gt;&#x27;) → " in page and "<b>" not in page


def test_an_answer_written_for_one_row_is_put_to_work_on_columns():
    def interpolated(c, n_x, d_x, q, D):
        if n_x == 0:
            return q
        q *= D * d_x
        return list((np.maximum(c - D, 0) + q) / n_x)

    check = check_of("03")
    assert check(interpolated).status == "right"
    t = pd.DataFrame({"c": [3, 0, 0], "n_x": [10, 4, 0], "d_x": [4, 2, 0]}, index=[7, 8, 9])
    found = check.for_real_data(interpolated)(t.c, t.n_x, t.d_x, 0.1, 0.5)
    assert found.tolist() == pytest.approx([0.27, 0.025, 0.1])


def test_a_merge_that_would_overflow_on_real_text_fails_the_check():
    def merge(tokens, first, second, new):
        if tokens[:2] == [first, second]:
            return [new, *merge(tokens[2:], first, second, new)]
        return tokens and [tokens[0], *merge(tokens[1:], first, second, new)]

    verdict = check_of("17")(merge)
    assert verdict.status == "wrong" and verdict.message.endswith("Use a loop.")
    assert "and 4,992 more" in verdict.message and len(verdict.message) < 400


def with_integers(row, lower, D):
    probs = np.zeros_like(row)
    probs[row > 0] = (row[row > 0] - D) / row.sum()
    probs[row == 0] = D * (row > 0).sum() / row.sum() * lower[row == 0] / lower[row == 0].sum()
    return probs


def adding_to_integers(row, lower, D):
    probs = np.zeros_like(row)
    probs += lower
    return probs


def swapped(c, n_x, ones_x, frequency):
    freed = (ones_x + 0.5) / (n_x + 1)
    return freed * c / n_x + (1 - freed) * frequency


@pytest.mark.parametrize(
    ("number", "name", "answer", "says"),
    [
        ("01", "joint_perplexity", lambda a, n, b, m: np.mean([a, b]), "arithmetic mean"),
        ("02", "turing_mixture", swapped, "swapped"),
        ("02", "power_law_discount", lambda r, alpha: eval("math.gamma(r)", {}), "import math"),
        ("03", "freed_mass", lambda row, D: 1 if not row else 0.5, "row.sum() == 0"),
        ("03", "freed_mass", lambda row, D: row.reshape(7), "cannot reshape"),
        ("03", "backoff_row", with_integers, "holds integers"),
        ("03", "backoff_row", adding_to_integers, "holds integers"),
    ],
)
def test_mistakes_as_students_write_them_are_diagnosed(number, name, answer, says):
    answer.__name__ = name
    message = check_of(number)(answer).message
    assert says in message and ("if not row" in message) == (says == "row.sum() == 0")


def test_a_verdict_shows_what_was_printed_in_the_case_that_it_names():
    def freed_mass(row, D):
        print("the discount is", D)
        return check.definitions["freed_mass"].solution(row, D) + (row.sum() == 0)

    check = check_of("03")
    report, printed = check(freed_mass).message.split("It printed:\n")
    assert report.startswith("Not yet. freed_mass([0, 0")
    assert printed == "the discount is " + report.partition("], ")[2].partition(")")[0]
