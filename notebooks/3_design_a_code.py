# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# <!-- SPDX-License-Identifier: GPL-3.0-or-later -->
# # 3. Design a code and check it
#
# A sensor sends short reports across a room. Its receiver, Bob, has an SNR of 12 dB. The walls
# keep anyone outside to 3 dB at most. We want a code for that link, and we will not take the
# designer's word for it.
#
# A wiretap code makes two promises, which are checked in different ways. Bob's error rate is
# *measured*, and has a confidence interval. Eve's δ is far too small to measure, and is *proved*.

# %%
import tempfile
import textwrap
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from gnuradio import wiretap

plt.style.use("tableau-colorblind10")
plt.rcParams.update({"figure.figsize": (9, 3.4), "figure.constrained_layout.use": True})
rng = np.random.default_rng(3)

snr_bob, snr_eve = 12, 3
target_fer = 0.02  # the share of frames that Bob may lose
target_bits = 30  # δ ≤ 2^-30 for each frame

# %% [markdown]
# ## What does theory allow?
#
# Start with the secrecy rate, which is the limit for endless codes, to choose a constellation.

# %%
for modulation in ("4qam", "16qam", "64qam", "complex-gaussian"):
    limit = wiretap.secrecy_rate(modulation, snr_bob, snr_eve)
    print(
        f"{modulation:17} Bob {limit.bob:.2f} − Eve {limit.eve:.2f} = {limit.rate:.2f} bit/symbol"
    )

# %% [markdown]
# The small constellations cannot carry all that Bob could receive, and that hardly hurts Eve.
# 64-QAM comes close to the Gaussian input, which is the best there is, so we take that.
#
# ## Design
#
# Given Eve's SNR, the designer looks for the longest message. `secrecy_bits` asks for a secret
# code, which protects any message, and `channel="linear"` for a δ that holds whatever echoes and
# antennas Eve has, as long as all that she collects stays within her SNR. Bob is simulated without
# echoes.
#
# Short frames, short lists of candidates in the decoder and the encoder, and a lenient error rate
# keep this to a few seconds. Most presets have 1024 symbols and lists of 16, and took minutes.

# %%
request = {
    "snr_bob": snr_bob,
    "snr_eve": snr_eve,
    "fer": target_fer,
    "secrecy_bits": target_bits,
    "channel": "linear",
    "list_size": 4,
    "encoder_list_size": 4,
}
code = wiretap.design("64qam", 128, **request)
code

# %% [markdown]
# ## Check Bob
#
# We write the simulation ourselves, with our own noise. A frame counts as lost if any bit is wrong.
# The decoder also says whether a frame passed its checksum, the CRC, so we count the wrong frames
# that slip through. Each rate gets an exact (Clopper-Pearson) 95 % interval.


# %%
def simulate(code: wiretap.Code, snr_db: float, frames: int) -> tuple[int, int]:
    """How many frames were wrong, and how many of those passed the CRC."""
    messages = rng.integers(0, 2, (frames, code.message_bits))
    x = code.encode(messages)
    noise = rng.normal(0, np.sqrt(10 ** (-snr_db / 10) / 2), (2, *x.shape))
    y = x + noise[0] + 1j * noise[1]
    decoded, passed = code.decode(y, snr_db, list_size=request["list_size"])
    wrong = (decoded != messages).any(axis=1)
    return int(wrong.sum()), int((wrong & passed).sum())


frames = 4000
snrs = snr_bob + np.arange(-2, 0.6, 0.5)
lost, unnoticed = np.transpose([simulate(code, snr, frames) for snr in snrs])
low, high = np.transpose([stats.binomtest(count, frames).proportion_ci() for count in lost])

fer = lost / frames
plt.errorbar(snrs, fer, [fer - low, high - fer], fmt="o", capsize=3, label="measured here")
plt.plot(snr_bob, target_fer, "C1x", markersize=12, markeredgewidth=2, label="asked for")
plt.gca().set(xlabel="Bob's SNR (dB)", ylabel="frame error rate", yscale="log")
plt.legend()
plt.show()

at = np.argmin(abs(snrs - snr_bob))
print(
    f"At {snr_bob} dB, {lost[at]} of {frames} frames were wrong: {low[at]:.4f} to {high[at]:.4f}."
)
print("The designer measured {:.4f} to {:.4f}.".format(*code.design["bob"]["fer_interval"]))
print(f"{unnoticed[at]} of the wrong frames passed the CRC of {code.crc.bits} bits.")

# %% [markdown]
# The two intervals should overlap, and do so in nearly every run. The designer aims a little below
# the target, but its own measurement has an error too, so the true rate may lie slightly above.
#
# Mind the last line. This CRC is there to help the decoder choose among its candidates, and is too
# short to vouch for a frame. Data needs a longer check of its own, as `gr_wiretap send` adds.
#
# ## Check Eve
#
# No simulation can confirm a probability of $2^{-30}$, so we ask for the bound, and see how much
# margin it has. We can also check that it is plausible: the random bits must outnumber the bits
# that Eve's channel can carry in a frame.

# %%
snrs = snr_eve + np.linspace(-1, 3, 33)
for channel, line in (("awgn", "--"), ("linear", "-")):
    plt.plot(snrs, [code.secrecy_bits(snr, channel) for snr in snrs], line, label=channel)
plt.plot(snr_eve, target_bits, "kx", markersize=12, markeredgewidth=2, label="asked for")
plt.gca().set(xlabel="Eve's SNR (dB)", ylabel="secrecy bits, −log₂ δ")
plt.legend()
plt.show()

carried = code.block_length * wiretap.mutual_information("complex-gaussian", snr_eve)
print(f"{code.random_bits} random bits, against the {carried:.0f} that Eve's channel carries")
for extra in (0, 1, 2):
    bits = code.secrecy_bits(snr_eve + extra, "linear")
    print(f"Eve at {snr_eve + extra} dB: {bits:.1f} secrecy bits per frame")
bits = code.secrecy_bits(snr_eve, "linear") - np.log2(1000)
print(f"Eve at {snr_eve} dB: {bits:.1f} secrecy bits for 1000 frames, whose δ add up")

# %% [markdown]
# The bound is steep. If you are unsure of Eve's SNR by 2 dB, design for 2 dB more.
#
# ## The price of short frames
#
# Our message rate is far below the secrecy rate. In a short frame the noise does not average out,
# so Bob needs a margin for his unlucky frames, and we need one for Eve's lucky ones. Both shrink
# roughly as $1/\sqrt{N}$. With `quick=True` the designer skips most of its search and all of its
# verification, which is good enough to see the trend.

# %%
lengths = [64, 128, 256, 512, 1024]
drafts = [wiretap.design("64qam", length, quick=True, **request) for length in lengths]
rates = [draft.message_bits / draft.block_length for draft in drafts]

limit = wiretap.secrecy_rate("64qam", snr_bob, snr_eve).rate
plt.axhline(limit, color="k", linestyle=":", label="secrecy rate of 64-QAM")
plt.semilogx(lengths, rates, "o-", base=2, label="quick designs, unverified")
plt.plot(code.block_length, code.message_bits / code.block_length, "s", label="our code")
plt.gca().set(xlabel="block length N", ylabel="message bits per symbol", ylim=(0, 1.1 * limit))
plt.xticks(lengths, lengths)
plt.legend(loc="lower right")
plt.show()

# %% [markdown]
# ## Asking for too much
#
# A refusal says whether theory forbids the request, or only the search failed.

# %%
try:
    wiretap.design("64qam", 128, message_bits=400, quick=True, **request)
except ValueError as error:
    refusal = str(error)
    print(textwrap.fill(refusal, 90))

# %% [markdown]
# ## Keep it
#
# A code is one JSON file, which Alice and Bob both load. Nothing in it is secret.

# %%
with tempfile.TemporaryDirectory() as folder:  # take a path of your own to keep it
    path = Path(folder, "sensor.json")
    code.save(path)
    loaded = wiretap.load(path)
print("the same code:", loaded == code, "| verified:", loaded.design["verified"])

# %% [markdown]
# What was measured belongs to that very code. Change anything that matters, here the power, and
# the summary no longer claims anything.

# %%
edited = replace(code, scale=0.9 * code.scale)
edited

# %% [markdown]
# ## Exercises
#
# 1. Design for an Eve at 5 dB. How many message bits does that margin of 2 dB cost? What does it
#    cost to go from 30 secrecy bits to 60 instead? Use `quick=True`, and then confirm without it.
# 2. Design with `shaped=False`. Does shaping pay on this link? Try 16-QAM as well.
# 3. Design with `crc_bits=16`. What happens to the message length, and to the wrong frames that
#    pass?
# 4. You see no error in 4000 frames. What is the highest error rate that you cannot rule out? How
#    many frames would it take to support a claim of $10^{-6}$?
# 5. Let Bob's channel fade. In `simulate`, draw
#    `h = wiretap.Channel("rayleigh").draw_gains(*x.shape)`, receive `h * x` plus noise, and decode
#    with `gain=h`. How many dB more does he need?
#
# Next: in `4_be_eve.py` you attack a code.
