"""The codes, and the places in arrays, that the GARCH kernels share."""

GARCH, GJR, TGARCH, EGARCH, FIGARCH = range(5)
NORMAL, STUDENT, SKEWT, GED = range(4)

# Every model has all eight parameters; those that it does not use stay at zero.
# SHAPE is 1 / df for the t, in which the likelihood is nearly quadratic, and the power for the GED.
MU, AR, OMEGA, ALPHA, GAMMA, BETA, SHAPE, SKEW = range(8)
PARAMETERS = 8
PHI, FRACTION = ALPHA, GAMMA

# Rows of the work array, which has a column per day. e is the residual, v the state of the recursion
# (variance, volatility or log variance), z = e / volatility, f(z) the log density, l the day's likelihood.
# Rows 0 to 5 hold dv by the parameter of that number.
(
    E_MU,
    E_AR,
    RETURN,
    RESIDUAL,
    STATE,
    PRECISION,
    Z,
    Z_V,
    F_Z,
    F_ZZ,
    F_Z_SHAPE,
    F_Z_SKEW,
    L_V,
    L_E,
    L_EE,
    CARRY,
    ADJOINT,
    SPARE_A,
    SPARE_B,
    ONES,
    ZEROS,
    ROWS,
) = range(6, 28)
