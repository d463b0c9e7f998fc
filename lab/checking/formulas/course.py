"""The course's functions as the handouts write them, which is how students code them."""

from functools import cache

from lab.checking.formulas.expression import Formula, parse, written
from problems.definition import Definition

_S = "; s = a**2 + b**2"
_LEVY = "first(sin(pi*w)**2) + pairs((w - 1)**2 * (1 + 10*sin(pi*w + 1)**2){}; w = 1 + (x - 1)/4"
_LEVY_END = " + last((w - 1)**2 * (1 + sin(2*pi*w)**2))"
TEXTS = {
    "schwefel": "418.9828872724338*D - sum(x*sin(sqrt(abs(x))))",
    "sphere": "sum(x**2)",
    "rosenbrock": "pairs(100*(a**2 - b)**2 + (1 - a)**2)",
    "rastrigin": "10*D + sum(x**2 - 10*cos(2*pi*x))",
    "griewank": "1 + sum(x**2/4000) - prod(cos(x/sqrt(i)))",
    "sine_envelope": "-pairs(0.5 + sin(s - 0.5)**2/(1 + 0.001*s)**2)" + _S,
    "stretched_v": "pairs(s**0.25*(sin(50*s**0.1)**2 + 1))" + _S,
    "ackley_one": "pairs(exp(-0.2)*sqrt(s) + 3*(cos(2*a) + sin(2*b)))" + _S,
    "ackley_two": "pairs(20 + e - 20*exp(-0.2*sqrt(s/2)) - exp(0.5*(cos(2*pi*a) + cos(2*pi*b))))" + _S,
    "egg_holder": "pairs(-a*sin(sqrt(abs(a - b - 47))) - (b + 47)*sin(sqrt(abs(b + 47 + a/2))))",
    "rana": "pairs(a*sin(u)*cos(v) + (b + 1)*cos(u)*sin(v))"
    "; u = sqrt(abs(b - a + 1)); v = sqrt(abs(b + a + 1))",
    "pathological": "pairs(0.5 + (sin(sqrt(100*a**2 + b**2))**2 - 0.5)/(1 + 0.001*(a**2 - 2*a*b + b**2)**2))",
    "michalewicz": "-sum(sin(x)*sin(i*x**2/pi)**20)",
    "masters_cosine": "-pairs(exp(-0.125*q)*cos(4*sqrt(q))); q = a**2 + b**2 + 0.5*a*b",
    "quartic": "sum(i*x**4)",
    "levy": _LEVY.format(")" + _LEVY_END),
    "step": "sum(floor(x + 0.5)**2)",
    "alpine": "sum(abs(x*sin(x) + 0.1*x))",
    "schwefel_mirrored": "418.9828872724338*D + sum(x*sin(sqrt(abs(x))))",
    "rastrigin_product": "10*D*sum(x**2 - 10*cos(2*pi*x))",
    "stretched_v_plus": "pairs(s**0.25*sin(50*s**0.1)**2 + 1)" + _S,
    "step_abs": "sum((abs(x) + 0.5)**2)",
    "levy_inner": _LEVY.format(_LEVY_END + ")"),
}


@cache
def formula_of(name: str) -> Formula | None:
    return parse(TEXTS[name]) if name in TEXTS else None


def in_words(definition: Definition) -> str:
    """Our formula as plain text; outside the course, in the LaTeX that the report has."""
    formula = formula_of(definition.name)
    if formula is None:
        return " ".join(
            filter(None, [definition.formula and f"in LaTeX, ${definition.formula}$.", definition.note])
        )
    names = [f"{name} = {written(node)}" for name, node in formula.where]
    names += ["a = x_i", "b = x_(i+1)"] * definition.pairwise
    return f"{written(formula.value)}, where {', '.join(names)}{' and ' * bool(names)}i counts from 1."
