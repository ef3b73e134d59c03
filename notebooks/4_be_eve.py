# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# <!-- SPDX-License-Identifier: GPL-3.0-or-later -->
# # 4. Be Eve
#
# You have been told that Eve learns nothing. Now try it. The game is as kind to you as it can be:
#
# 1. You choose two messages.
# 2. Alice tosses a coin, and sends one of them.
# 3. You get the noisy samples, know the whole code, and say which message it was.
#
# If you are right with probability $p$, your *advantage* is $2p - 1$: 0 for a blind guess, and 1 if
# you never miss. An Eve who cannot even win this game cannot read a message either.

# %%
from collections.abc import Callable
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from gnuradio import wiretap

plt.style.use("tableau-colorblind10")
plt.rcParams.update({"figure.figsize": (9, 3.4), "figure.constrained_layout.use": True})
rng = np.random.default_rng(4)

# %% [markdown]
# ## Round 1: a paper code, and Bob's decoder
#
# The first target is the paper code of notebook 1, at the SNR that it was designed to withstand.
# The messages are "yes" and "no", with zeros in front to fill the frame.

# %%
paper = wiretap.load("8ask-awgn")
snr_eve = paper.design["snr_eve"]
WORD = 24  # the bits at the end that hold the word


def yes_and_no(code: wiretap.Code) -> np.ndarray:
    words = np.unpackbits(np.frombuffer(b"yes" + b"no ", np.uint8)).reshape(2, WORD)
    return np.pad(words, [(0, 0), (code.message_bits - WORD, 0)])


def advantage(right: np.ndarray) -> str:
    """With an exact 95 % interval."""
    low, high = stats.binomtest(int(right.sum()), len(right)).proportion_ci()
    return (
        f"right in {right.sum()} of {len(right)}: an advantage of {2 * right.mean() - 1:+.2f} "
        f"[{2 * low - 1:+.2f}, {2 * high - 1:+.2f}]"
    )


messages = yes_and_no(paper)
coins = rng.integers(0, 2, 400)
x = paper.encode(messages[coins], seed=1)  # a seed only so that the notebook repeats
y = x + rng.normal(0, 10 ** (-snr_eve / 20), x.shape)

# %% [markdown]
# The obvious attack is to decode as Bob does, and pick the word that is nearer to the result.


# %%
def nearer_word(decoded: np.ndarray, messages: np.ndarray) -> np.ndarray:
    differences = decoded[..., None, -WORD:] != messages[:, -WORD:]
    return differences.sum(axis=-1).argmin(axis=-1)


decoded, _ = paper.decode(y, snr_eve)
right_as_bob = nearer_word(decoded, messages) == coins
print(f"{np.mean(decoded[:, -WORD:] != messages[coins, -WORD:]):.0%} of the word's bits are wrong")
print(advantage(right_as_bob))

# %% [markdown]
# That is about as good as a coin. Many a scheme has been called secure on such evidence.
#
# ## Round 2: use what you know
#
# Bob's decoder treats all 400 message bits as unknown. But you know 376 of them: they are zero in
# both messages. A bit that the receiver knows is a *frozen* bit. So build your own code, in which
# those positions are frozen to zero, and the message is only the word. Alice's frames are
# codewords of it too, and since leading zeros do not change a CRC, even that still fits.

# %%
roles = np.array([list(level) for level in paper.roles])
roles.flat[np.flatnonzero(roles == "A")[: paper.message_bits - WORD]] = "F"
# Not with_roles, which would draw new values for the frozen bits: we need Alice's, and zeros.
mine = replace(paper, roles=tuple(map("".join, roles)), message_bits=WORD, design={})

for name, code in {"Bob's code": paper, "your code": mine}.items():
    unknown = code.message_bits + code.crc.bits + code.random_bits
    print(f"{name:12} has {unknown / code.block_length:.2f} unknown bits per symbol")
carried = wiretap.mutual_information(paper.modulation, snr_eve, paper.nu)
print(f"your channel carries {carried:.2f}")

decoded, _ = mine.decode(y, snr_eve)
right_by_freezing = nearer_word(decoded, messages) == coins
print(advantage(right_by_freezing))

# %% [markdown]
# The same samples, and now you win clearly. What is unknown has dropped below what your channel
# carries, so you can often decode the random bits, and the word with them.
#
# The code has broken no promise. It promised a small leakage for *uniformly random* messages, and
# these are not.
#
# ## Round 3: the referee
#
# `wiretap.attack` plays the game over a range of SNRs, with its own attacks or with yours. Yours is
# a function that gets one frame and returns 0 or 1. Of the built-in ones, `"decode"` is like round
# 1, and `"likelihood"` takes round 2 to its end: it freezes *each* message in turn, and asks which
# explains the samples better.


# %%
def freeze_the_zeros(
    _code: wiretap.Code, messages: np.ndarray, y: np.ndarray, snr_db: float, _gain: None
) -> int:
    decoded, _ = mine.decode(y, snr_db)
    return nearer_word(decoded, messages)


against_paper = wiretap.attack(
    paper,
    [7, 8, 9, 10, 11, 12, 13],
    messages,
    attacks=["likelihood", freeze_the_zeros, "decode"],
    trials=200,
    list_size=16,
    seed=1,
)
against_paper.plot(plt.gca())
plt.show()

# %% [markdown]
# The bars are wide, because the trials are few and because the bars are made to hold all at once,
# with 99.9 % confidence. Try enough attacks with ordinary intervals, and one will seem to win by
# luck.
#
# ## Round 4: a secret code
#
# A secret code does not put the message $m$ on its positions, but
#
# $$w = m \oplus T r \oplus b,$$
#
# where $r$ are the frame's random bits, and the matrix $T$ and the vector $b$ are a public *hash*.
# Bob decodes $w$ and $r$, and undoes it. You know nearly all of $m$, but without $r$ you know no
# bit of $w$, so there is nothing to freeze. And the random bits alone are more than your channel
# carries.
#
# The theorem says that **no attack has an advantage above 2δ**, if the hash is drawn after you pick
# your messages. So the referee draws a new hash for each trial, and hands it to you in `code`.
#
# Here is a new attack of our own. The decoder keeps a list of candidates, and returns only the
# best. We look through all of them for one whose front is mostly zeros, as both messages' is.


# %%
def search_the_list(
    code: wiretap.Code, messages: np.ndarray, y: np.ndarray, snr_db: float, _gain: None
) -> int:
    found = code.candidates(y, snr_db, list_size=32)
    bits = found.bits[np.isfinite(found.metric)]
    return nearer_word(bits[bits[:, :-WORD].sum(axis=1).argmin()], messages)


secret = wiretap.load("secret-64qam")
against_secret = wiretap.attack(
    secret,
    [8, 9, 10, 11, 12, 12.5, 13],
    yes_and_no(secret),
    attacks=["likelihood", search_the_list],
    trials=200,
    list_size=16,
    seed=1,
)
against_secret.plot(plt.gca())
plt.show()

for score in against_secret.best:
    print(
        f"{score.snr_db:4g} dB: the best attack won {score.wins} of {score.trials}, "
        f"advantage [{score.low:+.2f}, {score.high:+.2f}], bound {score.bound:.2g}"
    )
print("scores that break the bound:", len(against_secret.faults))

# %% [markdown]
# The grey area is what the theorem forbids. A dot may stray into it by luck, but a whole bar
# hardly ever. Read the picture in three parts.
#
# - **Up to about 9 dB,** the bound leaves you little or nothing. The trials are no proof: they
#   do not tell 0 from 0.1, let alone from $10^{-15}$. They could only have *refuted* it.
# - **From there to about 12 dB,** the bound says nothing, and these attacks fail. That is not
#   security. A better attack may exist, as round 2 did after round 1.
# - **Near Bob's 13 dB,** you simply decode.
#
# ## Round 5: cheat
#
# A theorem is attacked through its assumptions. This one needs fresh random bits in every frame.
# Suppose that Alice records a frame, and plays the recording four times. You are at 8 dB, where the
# bound is tiny, and you average the four copies. For comparison, she also sends the message four
# times properly, encoding it anew each time.

# %%
messages = yes_and_no(secret)
coins = rng.integers(0, 2, 100)


def average_four(send: Callable[[int], np.ndarray]) -> np.ndarray:
    """In which trials Eve is right. `send` gives Alice's frames for each of the four passes."""
    x = np.array([send(turn) for turn in range(4)])
    noise = rng.normal(0, np.sqrt(10 ** (-8 / 10) / 2), (2, *x.shape))
    y = (x + noise[0] + 1j * noise[1]).mean(axis=0)
    decoded, _ = secret.decode(y, 8 + 10 * np.log10(4))
    return nearer_word(decoded, messages) == coins


recording = secret.encode(messages[coins], seed=9)
right_on_replay = average_four(lambda _turn: recording)
right_on_fresh = average_four(lambda turn: secret.encode(messages[coins], seed=turn))
print("played again: ", advantage(right_on_replay))
print("encoded again:", advantage(right_on_fresh))

# %% [markdown]
# Averaging four copies gains 6 dB, which puts you above Bob. Four fresh frames only raise the bound
# to four times what it was.
#
# ## Exercises
#
# 1. Repeat round 2 with longer words, so that you know fewer bits. How many must you know to win?
#    Compare with what the channel carries.
# 2. Give `mine.decode` a `list_size` of 1, and of 256. What is computing power worth to you, in dB?
# 3. Run `wiretap.attack(paper)` with all its attacks and its default messages, all zeros and all
#    ones. Which attacks work, and down to which SNR? Can you find a better pair of messages?
# 4. Alice calls `secret.encode(..., seed=1)` for every frame, and you know it. Write an attack that
#    needs no decoder. Does it still work at −10 dB?
# 5. How many trials would it take to tell an advantage of $2^{-39}$ from 0? At a million frames a
#    second, how long is that?
# 6. Open: beat `"likelihood"` against the secret code between 10 and 12 dB. If you ever get a score
#    into `faults` with a new seed, you have found a fault in the library or in the proof.
