"""The works that the statistical method cites: how each is cited, and its entry."""

METHOD = (
    (
        "Demšar 2006",
        "J. Demšar (2006). Statistical comparisons of classifiers over multiple data sets. Journal of "
        "Machine Learning Research 7, 1–30.",
    ),
    (
        "Holm 1979",
        "S. Holm (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of "
        "Statistics 6(2), 65–70.",
    ),
    (
        "Iman and Davenport 1980",
        "R. L. Iman and J. M. Davenport (1980). Approximations of the critical region of the Friedman "
        "statistic. Communications in Statistics: Theory and Methods 9(6), 571–595.",
    ),
    (
        "Vargha and Delaney 2000",
        "A. Vargha and H. D. Delaney (2000). A critique and improvement of the CL common language effect "
        "size statistics of McGraw and Wong. Journal of Educational and Behavioral Statistics 25(2), "
        "101–132.",
    ),
)
