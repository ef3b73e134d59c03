# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# <!-- SPDX-License-Identifier: GPL-3.0-or-later -->
# # 1. Why a wiretap code works
#
# Alice sends to Bob, and Eve listens. There is no key: Eve knows the code as well as Bob does, and
# she may compute for as long as she likes. Her one handicap is a lower signal-to-noise ratio (SNR).
# This notebook shows how that can be enough, first for one bit in one symbol, and then for a real
# code.
#
# You should know Gaussian noise, amplitude-shift keying (ASK) and mutual information.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from gnuradio import wiretap

plt.style.use("tableau-colorblind10")
plt.rcParams.update({"figure.figsize": (9, 3.4), "figure.constrained_layout.use": True})
rng = np.random.default_rng(1)

# %% [markdown]
# ## One bit in one symbol
#
# Bob has an SNR of 30 dB, and Eve 14 dB. The ordinary way to send a bit is as −1 or +1, and both
# of them read that with ease.
#
# Alice can do something that looks wasteful instead. She takes 16 amplitudes, and gives them to
# the messages 0 and 1 in turn. To send a message, she picks one of its 8 amplitudes **at random**.
# The choice costs three *random bits*, which she tells nobody. The mean power is the same as
# before.
#
# Here is what each listener receives: one probability density for each message.

# %%
z = np.linspace(-2.4, 2.4, 4001)


def densities(points: int, snr_db: float) -> np.ndarray:
    """p(z | message), for the messages 0 and 1, which own every other amplitude."""
    amplitudes = np.arange(1 - points, points, 2)
    amplitudes = amplitudes / np.sqrt(np.mean(amplitudes**2))
    bumps = stats.norm.pdf(z, amplitudes[:, None], 10 ** (-snr_db / 20))
    return np.array([bumps[0::2].mean(axis=0), bumps[1::2].mean(axis=0)])


def best_guess(points: int, snr_db: float) -> float:
    """How often the best receiver is right. It picks the message whose density is higher."""
    p = densities(points, snr_db)
    return p.max(axis=0).sum() / p.sum()


_, axes = plt.subplots(2, 2, sharex=True, figsize=(9, 5))
for row, points in zip(axes, (2, 16), strict=True):
    for ax, (who, snr) in zip(row, {"Bob": 30, "Eve": 14}.items(), strict=True):
        for message, p in enumerate(densities(points, snr)):
            ax.fill_between(z, p, alpha=0.6, label=f"message {message}")
        ax.set_title(f"{points} amplitudes: {who} is {best_guess(points, snr):.1%} right")
    row[0].set_ylabel("density")
for ax in axes[1]:
    ax.set_xlabel("received value")
axes[0, 0].legend(loc="upper center")
plt.show()

# %% [markdown]
# Bob still tells the amplitudes apart. He learns the message and the random bits, and throws the
# random bits away. Eve sees roughly *where* the symbol lies, but that is mostly news about the
# random bits. The message is in the fine detail, which her noise has washed out. Her two densities
# nearly coincide, so no receiver, however clever, does much better than a coin.
#
# That is the whole idea: **give each message many signals, and spread them so that every message
# looks the same through Eve's noise.**
#
# The toy has two faults. It needs a lead of 16 dB over Eve, and she still learns a little at the
# two ends. Long codes shrink both.
#
# ## How many random bits?
#
# A channel carries at most its mutual information per symbol: $I(X;Y)$ to Bob, and $I(X;Z)$ to Eve.
# Alice sends random bits at a rate of $I(X;Z)$, which uses up all that Eve's channel can carry. Bob
# must decode both kinds of bits, so what is left for the message is the *secrecy rate*
#
# $$I(X;Y) - I(X;Z).$$
#
# Wyner showed in 1975 that ever longer codes can approach this, with ever less leaking per bit.
# Let us see how a real code of 1024 symbols spends its budget.

# %%
code = wiretap.load("8ask-awgn")
code

# %%
N, K = code.block_length, code.message_bits
snr_bob, snr_eve = code.design["snr_bob"], code.design["snr_eve"]
random_rate, message_rate = code.random_bits / N, K / N


def information(snr_db: float) -> float:
    return wiretap.mutual_information(code.modulation, snr_db, nu=code.nu)


snrs = np.linspace(4, 16, 49)
plt.axhspan(0, random_rate, color="C4", alpha=0.4, label="random bits")
plt.axhspan(random_rate, random_rate + message_rate, color="C1", alpha=0.6, label="message bits")
plt.plot(snrs, [information(snr) for snr in snrs], "k", label="what the channel carries")
for who, snr in {"Bob": snr_bob, "Eve": snr_eve}.items():
    plt.plot(snr, information(snr), "ko")
    plt.annotate(who, (snr, information(snr)), (-22, 6), textcoords="offset points")
plt.gca().set(xlabel="SNR (dB)", ylabel="bits per symbol", xlim=(4, 16), ylim=(0, 2.7))
plt.legend(loc="lower right")
plt.show()

print(f"secrecy rate {information(snr_bob) - information(snr_eve):.2f} bit per symbol")
print(f"this code    {message_rate:.2f} bit per symbol")

# %% [markdown]
# Bob's channel carries more than both layers together, with a margin that a code of finite length
# needs. Eve's carries about as much as the random bits alone. She is in fact a little above them,
# so this code leaks: it is a *paper code*, made like those of the paper that this library follows,
# to let about a fifth of the message through at that SNR.
#
# ## A bit error rate of one half is not secrecy
#
# It is tempting to run a decoder at Eve's SNR, see half of the bits come out wrong, and call it a
# day. But that only tests one decoder. The *leakage* is a limit on all of them: it is $I(M;Z)/K$,
# the share of a uniformly random message $M$ of $K$ bits that her samples $Z$ reveal.
# `code.leakage` gives a lower and an upper bound on it. They are means over simulated frames, so
# each has a small standard error.
#
# (A `seed` makes this notebook repeatable. Never give one to `encode` for real data: whoever knows
# it knows the random bits.)

# %%
messages = rng.integers(0, 2, (100, K))
x = code.encode(messages, seed=1)

snrs = np.arange(7, 13.1, 0.5)
error_rate, lower, upper = np.zeros((3, len(snrs)))
for i, snr in enumerate(snrs):
    decoded, _ = code.decode(x + rng.normal(0, 10 ** (-snr / 20), x.shape), snr)
    error_rate[i] = np.mean(decoded != messages)
    leakage = code.leakage(snr, frames=100, seed=1)
    lower[i], upper[i] = leakage.lower, leakage.upper

plt.plot(snrs, error_rate, "o-", label=f"bit error rate, over {len(messages)} frames")
plt.fill_between(snrs, lower, upper, color="C1", alpha=0.7, label="leakage, between its bounds")
plt.gca().set(xlabel="the listener's SNR (dB)", ylabel="share of the message bits")
plt.legend(loc="upper left")
plt.show()

blind = np.flatnonzero(error_rate > 0.48)[-1]
print(f"At {snrs[blind]} dB the decoder gets {error_rate[blind]:.0%} of the bits wrong,")
print(f"and yet at least {lower[blind]:.0%} of the message has leaked.")

# %% [markdown]
# There, Eve's samples rule out nearly all messages. The ones that remain are still many, and differ
# all over, so her decoder picks a wrong one. But if she knows that the message is either "yes" or
# "no", she can test both. You will do that in notebook 4.
#
# The distance from Bob's SNR down to where the leakage falls to a limit, usually 0.2, is the
# *security gap*. The summary above gives it: under 4 dB.
#
# ## A code for real messages
#
# Real messages are not uniformly random, and a fifth of one is too much to give away. A *secret
# code* sends more random bits than Eve's channel can carry, with room to spare, and mixes them
# into the message by a public hash. Its promise is a number δ: for **any** message, what Eve
# receives is within δ of something that does not depend on the message. The distance is the *total
# variation*: half the area between two densities, such as the toy's. So if the message is one of
# two, equally likely, her best guess is right with a probability of at most ½ + δ.

# %%
secret = wiretap.load("secret-64qam")
secret

# %% [markdown]
# A picture is about as far from uniformly random as a message gets. We send one.

# %%
u, v = np.meshgrid(*2 * [np.linspace(-1, 1, 96)])
eyes = np.hypot(abs(u) - 0.35, v + 0.3) < 0.13
mouth = (abs(np.hypot(u, v) - 0.55) < 0.07) & (v > 0.2)
picture = (np.hypot(u, v) < 0.95) & ~eyes & ~mouth

frames = int(np.ceil(picture.size / secret.message_bits))
x = secret.encode(np.resize(picture, (frames, secret.message_bits)), seed=2)

_, axes = plt.subplots(1, 4, figsize=(9, 2.7))
axes[0].imshow(picture, cmap="gray_r")
axes[0].set_title("Alice")
wrong_pixels = []
for ax, (who, snr) in zip(axes[1:], [("Bob", 13), ("Eve", 8), ("Eve", 14)], strict=True):
    noise = rng.normal(0, np.sqrt(10 ** (-snr / 10) / 2), (2, *x.shape))  # half each in I and Q
    decoded, _ = secret.decode(x + noise[0] + 1j * noise[1], snr)
    seen = np.resize(decoded, picture.shape)
    wrong_pixels.append(np.mean(seen != picture))
    ax.imshow(seen, cmap="gray_r")
    ax.set_title(f"{who} at {snr} dB")
for ax in axes:
    ax.set_axis_off()
plt.show()

# %% [markdown]
# The noise in Eve's first picture proves nothing, as we just saw. The proof is δ, which
# `secrecy_bits` gives as −log₂ δ. Her second picture is the warning: **whoever has Bob's SNR is
# Bob.** And the promise ends well before her decoder starts to work.

# %%
snrs = np.linspace(7.5, 10, 26)
plt.semilogy(snrs, [2 ** -secret.secrecy_bits(snr) for snr in snrs])
plt.axvline(secret.design["snr_eve"], color="gray", linestyle=":", label="designed for")
plt.gca().set(xlabel="Eve's SNR (dB)", ylabel="δ for one frame")
plt.legend()
plt.show()

for snr in (8, 9, 10):
    delta = min(frames * 2 ** -secret.secrecy_bits(snr), 1)  # the frames' δ add up
    print(f"Eve at {snr:2} dB: δ is {delta:.2g} for the picture's {frames} frames")

# %% [markdown]
# A δ of 1 promises nothing. Each of these figures assumes that:
#
# - Eve's SNR is no higher than stated. Alice cannot measure it; only walls and distance ensure it.
# - Her channel adds white Gaussian noise, and nothing else. For a room with echoes, ask for
#   `secrecy_bits(snr, "linear")`.
# - The random bits are fresh and secret. They come from a stream cipher with a key from the
#   operating system, which the proof takes for perfect.
# - The message was chosen without regard to the hash, since δ is a mean over hashes.
#
# So a wiretap code complements encryption, and does not replace it. `docs/security.md` has the
# proofs.
#
# ## Exercises
#
# 1. In the toy, try 4, 8 and 32 amplitudes. For each, find the SNR at which Bob is right 99.9 % of
#    the time, and the SNR at which Eve is right 60 % of the time. What do more random bits buy?
# 2. Make the toy's outer amplitudes rarer, with weights that fall like a Gaussian. What happens to
#    the leak at the two ends?
# 3. Alice plays a recording of one frame four times, and Eve averages the four copies. What is her
#    SNR now, and what is left of δ if she had 8 dB? Why is it different if Alice encodes the same
#    message four times?
# 4. With `wiretap.secrecy_rate("complex-gaussian", snr_bob, snr_eve)`, keep Eve 5 dB below Bob and
#    raise both. Can Alice buy secrecy with power?
#
# Next: `2_polarisation_and_shaping.py` opens the code up.
