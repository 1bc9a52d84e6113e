"""The paper's equations with the rigidity weight ζ·x_l in place of 1 + ζ·x_l."""
# ruff: noqa: ANN001, ANN201

from sim import Memory, Model, Parameter, where


class PlainRigidity(Model):
    parameters = (  # name, default, and the range to search
        Parameter("alpha_by_beta", 0.45, 0.01, 1),
        Parameter("beta", 79, 1, 1000, log=True),
        Parameter("gamma", 0.36, 0.01, 0.499),
        Parameter("delta_by_gamma", 0.22, 0.01, 0.999),
        Parameter("zeta", 0.3, 1e-4, 10, log=True),
    )
    memories = (
        Memory("xs", start=0.5, low=0, high=1),
        Memory("xl", start=1, low=1, high=1e4, per_clause=True),
    )

    def force(self, p, x, C, own, others):
        gradient = x.xl * x.xs * others
        rigidity = p.zeta * x.xl * (1 - x.xs) * C
        return gradient + where(own == C, rigidity, 0)

    def rates(self, p, x, C):
        alpha = p.alpha_by_beta * p.beta
        delta = p.delta_by_gamma * p.gamma
        return {
            "xs": p.beta * (C - p.gamma),
            "xl": alpha * (C - delta) * where(delta <= C, 1, x.xl - 1),
        }
