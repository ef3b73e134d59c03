# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# <!-- SPDX-License-Identifier: GPL-3.0-or-later -->
# # 5. A study of your own: impulsive noise
#
# On a power line, or near an engine, the noise is mostly low and now and then very high. This
# notebook does what a short paper on that would do. It describes the channel, designs a code for
# it, compares that with a code for Gaussian noise and with a baseline, and prints the figure.

# %%
import matplotlib.pyplot as plt
import numpy as np

from gnuradio import wiretap

# %% [markdown]
# ## The channel
#
# One amplitude in twenty meets noise of a hundred times the usual power. The SNR counts the mean
# power of all the noise. A channel is two functions: one draws the outputs, and the other says how
# likely an output is. The library refuses them if they disagree.

# %%
SHARES, POWERS = np.array([0.95, 0.05]), np.array([1.0, 100.0])


def deviations(snr_db: float) -> np.ndarray:
    return np.sqrt(10 ** (-snr_db / 10) * POWERS / (SHARES @ POWERS))


def transmit(x: np.ndarray, snr_db: float, rng: np.random.Generator) -> np.ndarray:
    calm, struck = deviations(snr_db)
    return x + rng.normal(size=x.shape) * np.where(rng.random(x.shape) < SHARES[1], struck, calm)


def log_likelihood(y: np.ndarray, a: np.ndarray, snr_db: float) -> np.ndarray:
    squares = (y - a) ** 2
    calm, struck = (
        np.log(share / deviation) - squares / (2 * deviation**2)
        for share, deviation in zip(SHARES, deviations(snr_db), strict=True)
    )
    return np.logaddexp(calm, struck)


impulsive = wiretap.CustomChannel("impulsive", transmit, log_likelihood)
snr_bob, snr_eve = 6, 0
rate = wiretap.secrecy_rate("4ask", snr_bob, snr_eve, False, impulsive)
gaussian_rate = wiretap.secrecy_rate("4ask", snr_bob, snr_eve, False)
print(f"impulsive: Bob {rate.bob!r}, Eve {rate.eve!r}, secret {rate.rate!r} bit per symbol")
print(f"Gaussian:  Bob {gaussian_rate.bob:.3f}, Eve {gaussian_rate.eve:.3f}")

# %% [markdown]
# Both learn more than in Gaussian noise of the same power, since most amplitudes are cleaner. That
# is good for Bob, and dangerous for a code that was made to fill a Gaussian Eve's channel.
#
# ## Two designs
#
# Both are for the same SNRs, and let a fifth of a uniformly random message leak, by the
# estimate. They differ only in the noise that they expect.

# %%
request = {"snr_eve": snr_eve, "fer": 1e-2, "shaped": False, "quick": True}
codes = {
    "made for impulses": wiretap.design("4ask", 256, snr_bob, channel=impulsive, **request),
    "made for Gaussian noise": wiretap.design("4ask", 256, snr_bob, **request),
}
leaks = {
    name: code.leakage(snr_eve, impulsive, frames=2000, seed=1) for name, code in codes.items()
}
for name, leak in leaks.items():
    print(
        f"{name}: K = {codes[name].message_bits}; of that, {leak.lower:.2f} to {leak.upper:.2f} "
        f"(± {leak.upper_error:.3f}) leaks in impulsive noise"
    )

# %% [markdown]
# The Gaussian design breaks its promise on this channel. These figures are for random messages. A
# bound δ for any message needs an Eve in Gaussian noise, which `eve_channel="linear"` asks for.
#
# ## A baseline
#
# A scheme of your own needs three attributes and two methods. This one repeats each bit twice, and
# hides nothing.


# %%
class Repetition:
    name, block_length, message_bits = "each bit twice", 256, 128

    def encode(self, bits: np.ndarray) -> np.ndarray:
        return np.repeat(1.0 - 2 * bits, 2, axis=-1)

    def decode(self, y: np.ndarray, snr_db: float) -> np.ndarray:
        zero, one = (log_likelihood(y.real, np.array(a), snr_db) for a in (1, -1))
        return (one - zero).reshape(len(y), -1, 2).sum(axis=-1) > 0


# %% [markdown]
# ## The figure
#
# All three meet the same channel and the same stopping rule. The result draws on our own axes.

# %%
schemes = codes | {Repetition.name: Repetition()}
result = wiretap.sweep(
    schemes, snr_bob="-4:7:1", channel=impulsive, frame_errors=50, max_frames=5000, seed=1
)
plt.rcParams.update({"font.size": 8, "lines.markersize": 4})
figure, axes = plt.subplots(figsize=(3.5, 2.8), layout="constrained")
result.plot(axes, "fer")
axes.legend(loc="lower left", fontsize=7)
figure.savefig("impulsive.pdf")
plt.show()

# %% [markdown]
# Each decoder knows the true law of the noise. The Gaussian design sends too few random bits,
# so it decodes even at Eve's 0 dB: that is the leak above, seen as an error rate. The design for
# impulses fails there, and decodes at Bob's 6 dB.
#
# **Exercises.** Design without `quick`, so that Bob's error rate is verified. Give `sweep` an
# `output` folder, which gets a table with N, K, the rate and Eb/N0, and run it again with more
# SNRs. Then design a secret code with Bob on this channel and Eve on any linear one.
