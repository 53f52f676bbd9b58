"""How well a model's distribution fits the observations. Lower is better."""

import numpy as np
from scipy.special import erf


def negative_log_likelihoods(residuals: np.ndarray, sigmas: np.ndarray) -> np.ndarray:
    """−log2 of the model's density at each ln(observed). The mean is Scherbaum et al.'s LLH."""
    return np.log2(sigmas * np.sqrt(2 * np.pi)) + (residuals / sigmas) ** 2 / (2 * np.log(2))


def llh_weights(llh: np.ndarray) -> np.ndarray:
    """Weights in proportion to 2^−LLH, along the last axis."""
    likelihoods = 2.0 ** (llh.min(axis=-1, keepdims=True) - llh)
    return likelihoods / likelihoods.sum(axis=-1, keepdims=True)


def edr(log_observed: np.ndarray, residuals: np.ndarray, sigmas: np.ndarray) -> dict[str, float]:
    """
    Kale and Akkar's (2013) Euclidean distance-based ranking, as GEM's Strong Motion Toolkit
    defines it. The Toolkit sums each expected distance in steps of 0.01; this is the limit.
    """
    z = residuals / sigmas
    distances = sigmas * np.sqrt(2 / np.pi) * np.exp(-(z**2) / 2) + residuals * erf(z / np.sqrt(2))
    mde = float(np.sqrt(np.mean(distances**2)))
    kappa = np.nan
    if len(residuals) > 2 and np.ptp(log_observed) > 0:
        # What is left of the residuals once their straight trend with the observation is removed
        x, y = log_observed - log_observed.mean(), residuals - residuals.mean()
        corrected = np.sum((y - x * (x @ y) / (x @ x)) ** 2)
        if corrected > 1e-12 * len(y):
            kappa = np.sum(residuals**2) / corrected
    return {"edr": mde * np.sqrt(kappa), "mde": mde, "sqrt_kappa": np.sqrt(kappa)}
