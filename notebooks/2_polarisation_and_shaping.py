# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# <!-- SPDX-License-Identifier: GPL-3.0-or-later -->
# # 2. Polarisation and shaping, in pictures
#
# Notebook 1 left a puzzle. The random bits should use up Eve's channel, and the message should go
# where only Bob's reaches. But a noisy channel has no such compartments: every symbol is a little
# noisy for both. A polar code makes the compartments. You need not have met one before.

# %%
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap

from gnuradio import wiretap

plt.style.use("tableau-colorblind10")
plt.rcParams.update({"figure.figsize": (9, 3.4), "figure.constrained_layout.use": True})
rng = np.random.default_rng(2)

# %% [markdown]
# ## Two channels become a worse and a better one
#
# Take the simplest noisy channel, which erases a bit with probability $e$, and otherwise delivers
# it. To send two bits $u_0$ and $u_1$, put $u_0 \oplus u_1$ and $u_1$ on it. The receiver decodes
# them in order.
#
# - For $u_0$ it needs both bits to arrive. That fails with probability $2e - e^2$: a worse channel.
# - Once it knows $u_0$, either bit gives $u_1$. That fails with probability $e^2$: a better one.
#
# The mean is still $e$, so nothing was lost. Now do the same to pairs of the new channels, again
# and again. Each *position* $i$ of the input gets its own *bit channel*: the one from $u_i$ to a
# receiver that has all the samples and all the earlier bits.


# %%
def polarised(erasure: float, steps: int) -> np.ndarray:
    """The erasure probabilities of the 2**steps bit channels, in the order of decoding."""
    e = np.array([erasure])
    for _ in range(steps):
        e = np.column_stack([2 * e - e**2, e**2]).ravel()
    return e


_, (tree, ranked) = plt.subplots(1, 2, sharey=True)
for step in range(8):
    parents, children = polarised(0.5, step).repeat(2), polarised(0.5, step + 1)
    tree.plot([step, step + 1], [parents, children], "C0", linewidth=0.6)
tree.set(title="Each step splits every channel", xlabel="steps", ylabel="erasure probability")
for steps, line in ((4, ":"), (8, "--"), (16, "-")):
    e = np.sort(polarised(0.5, steps))
    ranked.plot(np.linspace(0, 1, len(e)), e, line, label=f"{len(e):,} positions")
ranked.set(title="Few stay in between", xlabel="share of the positions, best first")
ranked.legend()
plt.show()

# %% [markdown]
# This is *polarisation*: nearly every bit channel ends up almost perfect or almost useless, and the
# share of perfect ones is the channel's capacity, $1 - e$. An ordinary polar code puts data on the
# good positions, and *freezes* the others to values that everybody knows.
#
# ## Two listeners, three kinds of position
#
# Eve's channel polarises too. It is worse than Bob's, so she has fewer good positions, and each of
# them is good for him as well. Say that he loses 30 % of the bits, and she 60 %.

# %%
bob, eve = polarised(0.3, 12), polarised(0.6, 12)
order = np.argsort(bob + eve)
share = np.linspace(0, 1, len(order))
plt.plot(share, bob[order], ".", markersize=3, label="Bob")
plt.plot(share, eve[order], ".", markersize=3, label="Eve")
plt.text(0.17, 0.5, "good for both:\nrandom bits", ha="center")
plt.text(0.55, 0.5, "only for Bob:\nthe message", ha="center")
plt.text(0.88, 0.5, "bad for both:\nfrozen bits", ha="center")
plt.gca().set(xlabel="share of the positions, best first", ylabel="erasure probability")
plt.legend(markerscale=4, loc="upper left")
plt.show()

# %% [markdown]
# There are the compartments. A message position is useless to Eve even if somebody tells her all
# the earlier bits. Her good positions must be filled with fresh random bits: were they frozen, she
# would know those bits without listening, and her samples would tell her about the message instead.
#
# ## A real code
#
# 8-ASK carries three bits in each amplitude, so the code has three *levels*, each a polar code.
# Level 0 is the bit that tells neighbouring amplitudes apart, and is decoded first. Once it is
# known, the remaining amplitudes lie twice as far apart, so level 1 is easier, and level 2 easier
# still.
#
# On a Gaussian channel, a bit channel's quality is its *entropy*: what is still unknown of the bit,
# from 0 (perfect) to 1 (useless). `bit_channels` computes that, and the colours show the *role*
# that the designer gave to each position.

# %%
code = wiretap.load("8ask-awgn")
snr_bob, snr_eve = code.design["snr_bob"], code.design["snr_eve"]
roles = np.array([list(level) for level in code.roles])
ROLES = {
    "F": ("frozen", "#b0b0b0"),
    "A": ("message and CRC", "#d55e00"),
    "R": ("random", "#56b4e9"),
    "D": ("shaping", "#202020"),
}


def draw_levels(axes: np.ndarray, who: str, entropy: np.ndarray) -> None:
    for level, ax in enumerate(axes):
        for role, (name, colour) in ROLES.items():
            where = np.flatnonzero(roles[level] == role)
            ax.plot(where, entropy[level, where], ".", markersize=3, color=colour, label=name)
        ax.set(title=f"{who}, level {level}", ylim=(-0.05, 1.05))
    axes[0].set_ylabel("entropy (bit)")


bob, eve = code.bit_channels(snr_bob).entropy, code.bit_channels(snr_eve).entropy
figure, axes = plt.subplots(2, 3, sharex=True, sharey=True, figsize=(9, 5.5))
draw_levels(axes[0], f"Bob at {snr_bob:g} dB", bob)
draw_levels(axes[1], f"Eve at {snr_eve:g} dB", eve)
figure.supxlabel("position", fontsize="medium")
axes[0, 2].legend(markerscale=4)
plt.show()

for role, (name, _) in ROLES.items():
    mine = roles == role
    print(
        f"{mine.sum():5} {name:16} mean entropy: Bob {bob[mine].mean():.3f}, "
        f"Eve {eve[mine].mean():.3f}"
    )

# %% [markdown]
# Follow the orange dots: at the bottom for Bob, and mostly at the top for Eve. With only 1024
# positions to a level, polarisation is unfinished, and some of them hang in between. That is where
# the code leaks, and why a longer code has a narrower security gap.
#
# ### Spoil it
#
# `with_roles` builds a code from any roles, so let us make two mistakes. One is to freeze the
# random bits. The other is to move the message to the positions that Eve sees *best*. Both together
# give an ordinary polar code.
#
# We judge each code by its leakage, and by two attacks. Eve decodes as Bob would. She also gets a
# list of 50 messages that holds the true one, encodes them herself, and picks the frame that is
# nearest to her samples.

# %%
opened = np.flatnonzero(np.isin(roles, ["A", "R"]))
best_for_eve = opened[np.argsort(eve.flat[opened], kind="stable")]
moved = roles.copy()
moved.flat[opened] = "R"
moved.flat[best_for_eve[: np.sum(roles == "A")]] = "A"
variants = {
    "as designed": code,
    "no random bits": code.with_roles(np.where(roles == "R", "F", roles)),
    "message moved": code.with_roles(moved),
    "both": code.with_roles(np.where(moved == "R", "F", moved)),
}

messages = rng.integers(0, 2, (50, code.message_bits))
leaks, wrong, picked = {}, {}, {}
print(f"{'':15} leakage bounds  estimate  wrong bits  right picks")
for name, one in variants.items():
    leaks[name] = leak = one.leakage(snr_eve, frames=200, seed=1)
    x = one.encode(messages, seed=1).real
    z = x + rng.normal(0, 10 ** (-snr_eve / 20), x.shape)
    wrong[name] = np.mean(one.decode(z, snr_eve)[0] != messages)
    her_frames = one.encode(messages, seed=2).real  # with random bits of her own
    nearest = np.linalg.norm(z[:, None] - her_frames, axis=2).argmin(axis=1)
    picked[name] = np.sum(nearest == np.arange(len(messages)))
    print(
        f"{name:15} {leak.lower:6.2f} to {leak.upper:.2f} {leak.estimate:9.2f} "
        f"{wrong[name]:11.0%} {picked[name]:6} of {len(messages)}"
    )

# %% [markdown]
# The ordinary code gives everything away. The two in between are more instructive, since Eve's
# decoder fails on both.
#
# Without random bits, each message has only one frame, so she can test any guess. Yet the
# *estimate* has hardly moved. It adds up what her bit channels carry at the message's positions,
# and overlooks that frozen bits further on help her too. It is a fair guide for a well-made code,
# but not a bound.
#
# With the message moved, both of our attacks fail, but the bounds lie far apart, and no longer tell
# us how much leaks. Only the upper bound warns of all three, and only it can vouch for a code.
#
# ## Shaping
#
# What are the black dots for? On a Gaussian channel the best input is Gaussian, and equally likely
# amplitudes fall short of it. *Shaping* sends the small amplitudes more often, with probabilities
# $P(a) \propto e^{-\nu a^2}$. That saves power, so at the same power the amplitudes can lie further
# apart.

# %%
uniform = wiretap.load("8ask-awgn-uniform")
_, axes = plt.subplots(1, 2, sharex=True, sharey=True)
for ax, one in zip(axes, (uniform, code), strict=True):
    x = one.encode(rng.integers(0, 2, (100, one.message_bits)), seed=1).real
    values, counts = np.unique(x, return_counts=True)
    ax.bar(values, counts / x.size, 0.2, color="C4", label="sent")
    ax.plot(one.amplitudes, one.prior, "ko", label="target")
    title = f"ν = {one.nu:.3f}: power {np.mean(x**2):.2f}, spacing {values[1] - values[0]:.2f}"
    ax.set(title=title, xlabel="amplitude")
axes[0].set_ylabel("probability")
axes[0].legend()
plt.show()

# %% [markdown]
# How does an encoder that is fed fair bits make unfair amplitudes? By polarisation again. Imagine
# drawing the amplitudes from $P$, and working back to the input bits. Most would look like coin
# tosses, but some would be all but fixed by the bits before them. We can see which, by asking for
# the bit channels of a listener who hears next to nothing.

# %%
deaf = code.bit_channels(-60).entropy
figure, axes = plt.subplots(1, 3, sharey=True, figsize=(9, 3))
draw_levels(axes, "No signal", deaf)
figure.supxlabel("position", fontsize="medium")
axes[0].legend(markerscale=4)
plt.show()

entropy = -np.sum(code.prior * np.log2(code.prior))
print(f"An amplitude holds {entropy:.2f} bits, not 3.")
print(f"So about {code.block_length * (3 - entropy):.0f} positions of a frame are not free.")
print(f"The code has {code.shaping_bits} shaping bits.")

# %% [markdown]
# Those positions get the *shaping bits*. The encoder does not draw them: it searches for values
# that make the frame likely under $P$, with the same list search that Bob decodes by. It takes some
# more than the count above, because here too polarisation is unfinished.
#
# ### What shaping buys
#
# Shaping helps Eve as well as Bob, but it helps him more, and the secrecy rate is the difference.

# %%
lead = 3  # of Bob over Eve, in dB
snrs = np.arange(0, 24.1, 1.5)
rates = {}
for name, modulation, shaped, line in (
    ("Gaussian input", "gaussian", True, "k:"),
    ("8-ASK, best ν", "8ask", True, "C0-"),
    ("8-ASK, uniform", "8ask", False, "C1--"),
):
    rates[name] = [wiretap.secrecy_rate(modulation, s, s - lead, shaped).rate for s in snrs]
    plt.plot(snrs, rates[name], line, label=name)
plt.gca().set(xlabel=f"Bob's SNR (dB); Eve has {lead} dB less", ylabel="secrecy rate (bit/symbol)")
plt.legend()
plt.show()

for name, one in {"uniform": uniform, "shaped": code}.items():
    gap = one.design["gap"]
    print(
        f"{name:8} K = {one.message_bits}: a security gap of {gap['upper']:.2f} dB by the upper "
        f"bound, {gap['estimate']:.2f} dB by the estimate"
    )

# %% [markdown]
# The curves are limits for endless codes. At a high SNR both of the 8-ASK ones fall, since Eve too
# can then tell eight amplitudes apart. The two lines of figures are for our real codes, at a
# leakage of 0.2. By either figure, shaping lets Eve be a few tenths of a dB stronger.
#
# Here is the whole code in one picture.

# %%
plt.figure(figsize=(9, 2))
numbers = np.vectorize(list(ROLES).index)(roles)
colours = ListedColormap([colour for _, colour in ROLES.values()])
plt.imshow(numbers, colours, aspect="auto", interpolation="nearest", vmin=-0.5, vmax=3.5)
plt.colorbar(ticks=range(4), aspect=8).set_ticklabels([name for name, _ in ROLES.values()])
plt.gca().set(xlabel="position", ylabel="level", yticks=range(3))
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. With erasures of 30 % for Bob and 60 % for Eve, count the share of positions where his
#    probability is below 0.001 and hers above 0.999, for 8 to 20 steps. What is the limit, and how
#    fast does it come?
# 2. Add up `bob` over all positions, and divide by 1024. Explain the result with `entropy` and
#    `wiretap.mutual_information("8ask", snr_bob, code.nu)`.
# 3. Freeze only the 100 random bits that Eve sees best. Predict the leakage at `snr_eve` from
#    the picture of the budget in notebook 1. Compare that with the bounds and the estimate.
# 4. Give the 50 frozen positions that are best for Bob to the message. Measure what that costs him.
#
# Next: `3_design_a_code.py` makes a code for a link of your own.
