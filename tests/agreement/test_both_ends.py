# SPDX-License-Identifier: GPL-3.0-or-later
"""Alice against Bob while things go wrong. Every run must keep all that `checked` lists."""

import errno
import itertools
import math
import random
from dataclasses import fields, replace

import numpy as np
import plain
import pytest
from agreeing import CODE, PASSWORD, Path, Run

from gnuradio import wiretap
from gnuradio.wiretap._agreement import handshake, messages
from gnuradio.wiretap._agreement.alice import Alice
from gnuradio.wiretap._agreement.end import Deliver, Failed, Finished

FILE = random.Random(0).randbytes(1500)  # two rounds' worth
keys_and_files = pytest.mark.parametrize("data", [None, FILE], ids=["key", "file"])
either_end = pytest.mark.parametrize("who", ["alice", "bob"])


def new_run(data=None, path=None, seed=0, **options):
    return Run(path or Path(20, seed), 12, len(FILE), data, seed, **options)


def said(run, kind):
    return [message for _, message in run.said if isinstance(message, kind)]


def checked(run):
    alice, bob = run.finish(most_steps=1000).alice, run.bob
    if Finished() in run.outcome.values():
        assert len(run.saved[bob]) == alice.length
        assert run.saved[bob] == (run.delivered[alice] if run.data is None else run.data)
    for one, outcome in run.outcome.items():
        assert (one in run.saved) == (outcome == Finished())

    listed = [(one.frames, one.power_db) for one in alice.rounds]
    assert listed == [(len(one.frames), one.power_db) for one in run.transmitted]
    for number, one in enumerate(alice.rounds, 1):
        if one.key_bits:
            share = alice.secrecy_bits + math.log2(number * (number + 1))
            spent = plain.spent_bits(one.frames, one.received, 12 + one.power_db, share)
            assert one.entropy_bits == 8 * alice.format.entropy_bytes * one.received
            assert one.key_bits <= one.entropy_bits - spent - share - 1
    earned = sum(one.key_bits for one in alice.rounds) // 8
    padded = b"".join(message.padded for message in said(run, messages.Data))
    assert max(len(padded), *map(len, run.delivered.values())) <= earned

    # Any pad or key that came twice, at whatever offset, would repeat some eight bytes.
    pad = bytes(a ^ b for a, b in zip(padded, run.data or b"", strict=False))
    secret = pad or bytes(run.delivered[alice])
    pieces = [secret[start : start + 8] for start in range(len(secret) - 7)]
    assert len(set(pieces)) == len(pieces)

    shown = repr([run.outcome, run.drivers, run.transmitted, alice.rounds, Deliver(secret)])
    public = b"".join(record for _, record in run.records)
    assert PASSWORD not in shown
    assert PASSWORD.encode() not in public
    for piece in [*pieces[:1], FILE[:8]]:
        assert piece not in public
        assert piece.hex() not in shown
        assert repr(piece)[2:-1] not in shown
    return run


def reasons(run):
    return [outcome.reason for outcome in run.outcome.values()]


@pytest.mark.parametrize("size", [0, 1, 20_000])
def test_a_file_of_any_size_arrives(size):
    assert checked(new_run(bytes(size))).succeeded


def test_each_hash_is_drawn_only_after_bobs_answer():
    run, draws = new_run(), {}

    def draw(size, random=run.alice._random):
        drawn = random(size)
        draws[drawn] = [type(message) for one, message in run.said if one is run.bob][-1]
        return drawn

    run.alice._random = draw
    assert checked(run).succeeded
    comparisons, hashes = said(run, messages.Comparison), said(run, messages.KeyHash)
    assert {draws[one.digest_and_seed[one.bits // 8 :]] for one in comparisons} == {messages.Report}
    assert {draws[one.seed] for one in hashes} == {messages.Verdict}


@keys_and_files
def test_records_may_arrive_in_any_pieces(data):
    run, dice = new_run(data), random.Random(1)
    for one in run.alice, run.bob:

        def in_pieces(record, receive=one.receive):
            cuts = sorted(dice.choices(range(len(record)), k=5))
            for start, stop in itertools.pairwise([0, *cuts, None]):
                receive(record[start:stop])

        one.receive = in_pieces
    assert checked(run).succeeded


@keys_and_files
@pytest.mark.parametrize("seed", range(4))
def test_frames_that_are_lost_repeated_forged_or_old_cost_only_key(data, seed):
    dice, path = np.random.default_rng(seed), Path(20, seed, floor=0.1)
    old = list(new_run(data, seed=seed + 100).finish().transmitted[0].frames)

    def unruly(frames, power_db):
        for bits, snr_db, time in path(frames, power_db):
            forged = bits.copy()
            forged[dice.integers(len(bits) // 8 * 8)] ^= 1
            strays = [forged, old[time % len(old)], old[-1 - time % 8]]
            yield strays[dice.integers(3)], snr_db, time
            yield from [(bits, snr_db, time)] * dice.choice(3, p=[0.05, 0.7, 0.25])
        old.extend(frames)

    run = checked(new_run(data, unruly, seed))
    assert run.succeeded
    assert all(verdict.equal for verdict in said(run, messages.Verdict))


@keys_and_files
def test_a_wrong_frame_with_a_right_tag_spoils_only_its_round(data):
    def first_round_wrong(frames, power_db):
        if len(run.transmitted) == 1:
            entropy = bytearray(run.alice._entropy)
            entropy[-1] ^= 1
            frames = run.alice.format.pack(1, bytes(entropy), run.alice._keys.tag)
        return ((bits, 20 + power_db, time) for time, bits in enumerate(frames))

    run = new_run(data, first_round_wrong)
    assert checked(run).succeeded
    assert not said(run, messages.Verdict)[0].equal
    assert run.alice.rounds[0].key_bits == 0


@pytest.mark.parametrize("snr_db", [10, math.nan])
def test_endless_frames_of_a_stranger_do_not_keep_a_round_open(snr_db):
    run = new_run(path=lambda _frames, _power_db: ())
    while not run.transmitted:
        run.step()
    for time in range(1000):
        run.call(run.bob, run.bob.add_frame, 1 - run.transmitted[0].frames[0], snr_db, time)
        run.call(run.bob, run.bob.advance, time + 1)
    assert said(run, messages.Report)


def test_bob_gives_up_when_no_samples_come():
    run = new_run(path=lambda _frames, _power_db: ())
    run.bob.advance = lambda _time: None
    assert all("no samples" in reason for reason in reasons(checked(run)))


def changed(record, dice):
    place = dice.randrange(len(record))
    return record[:place] + bytes([record[place] ^ 1]) + record[place + 1 :]


def shortened(record, dice):
    size = dice.randrange(len(record) - 4)
    return size.to_bytes(4, "big") + record[4 : 4 + size]


def mishap(name, run, sender, record, dice):
    """Gives what arrives in place of a record."""
    own = [data for one, data in run.records[:-1] if one is sender]
    others = [data for one, data in run.records if one is not sender]
    return {
        "lost": b"",
        "cut": record[: dice.randrange(1, len(record))],
        "shortened": shortened(record, dice),
        "changed": changed(record, dice),
        "replayed": dice.choice(own or [record]) + record,
        "reflected": others[-1] if others else record[:-33] + b"B" + record[-32:],
        "oversized": b"\xff\xff\xff\xff" + record,
    }[name]


@keys_and_files
@pytest.mark.parametrize(
    "name", ["lost", "cut", "shortened", "changed", "replayed", "reflected", "oversized", "late"]
)
def test_no_record_can_be_tampered_with(name, data):
    dice = random.Random(name)
    for target in range(len(new_run(data).finish().records)):
        run, held = new_run(data), {}

        def wire(sender, record, run=run, held=held, target=target):
            if len(run.records) != target + 1:
                return record + (held.pop(sender, b"") if name == "late" else b"")
            held[sender] = record
            return b"" if name == "late" else mishap(name, run, sender, record, dice)

        run.wire = wire
        assert checked(run).succeeded == (len(run.records) <= target)
        assert run.seconds < 20


def test_a_whole_earlier_run_cannot_be_replayed():
    earlier, run = new_run(FILE).finish(), new_run(FILE, seed=1)
    run.dead.add(run.alice)
    for sender, record in earlier.records:
        if sender is earlier.alice:
            run.call(run.bob, run.bob.receive, record)
    assert "passwords differ" in run.outcome[run.bob].reason
    assert not run.delivered[run.bob]


def test_a_second_try_at_a_file_has_another_pad():
    first, second = (said(new_run(FILE, seed=seed).finish(), messages.Data) for seed in (0, 1))
    assert first[0].padded[:8] != second[0].padded[:8]


@pytest.mark.parametrize(
    ("bob", "words"),
    [
        ({"password": "plum-tube"}, "passwords differ"),
        ({"code": wiretap.load("secret-16qam")}, "another code"),
        ({"is_file": True}, "moves a file"),
        ({"secrecy_bits": 127}, "`secrecy_bits`"),
    ],
)
def test_ends_that_differ_say_so_and_send_no_frame(bob, words):
    run = checked(new_run(bob=bob))
    assert [words in reason for reason in reasons(run)] == [True, True]
    assert not run.transmitted


def test_another_version_is_named():
    other = bytes([handshake.VERSION + 1])
    run = checked(new_run(wire=lambda _sender, record: record[:15] + other + record[16:]))
    assert all(f"of version {other[0]}" in reason for reason in reasons(run))


def test_terms_that_are_changed_on_the_way_spoil_the_handshake():
    def wire(sender, record):
        terms = run.other(sender)._handshake.hello[:-33]
        return record[:4] + terms + record[-33:] if handshake.MAGIC in record else record

    run = new_run(bob={"secrecy_bits": 1}, wire=wire)
    assert all("passwords differ" in reason for reason in reasons(checked(run)))


@either_end
@keys_and_files
@pytest.mark.parametrize("closes", [True, False], ids=["closed", "silent"])
def test_an_end_may_die_at_any_step(who, data, closes):
    for step in range(1, new_run(data).finish().steps):
        run = new_run(data)
        while run.steps < step:
            run.step()
        survivor = run.other(getattr(run, who))
        run.dead.add(getattr(run, who))
        if closes:
            run.under_way.append((survivor, survivor.closed))
        died_at = run.seconds
        assert checked(run).seconds - died_at < 10


def full_disk(*_arguments):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("data", "who", "function"),
    [
        *itertools.product([None, FILE], ["bob"], ["deliver", "save", "send"]),
        (None, "alice", "deliver"),
        (FILE, "alice", "read"),
    ],
    ids=lambda value: "file" if value is FILE else value or "key",
)
def test_a_full_disk_fails_both_ends(data, who, function):
    run = new_run(data)
    setattr(run.drivers[getattr(run, who)], function, full_disk)
    assert len(reasons(checked(run))) == 2
    assert function == "send" or all("No space left" in reason for reason in reasons(run))


@pytest.mark.parametrize("function", ["deliver", "save"])
def test_alice_fails_without_her_key_even_if_bob_answers_at_once(function):
    run = Run(Path(20), 12, 32)
    run.drivers[run.alice].send = lambda data: run.call(run.bob, run.bob.receive, data)
    run.drivers[run.bob].send = lambda data: run.call(run.alice, run.alice.receive, data)
    setattr(run.drivers[run.alice], function, full_disk)
    assert run.finish().outcome[run.alice] == Failed("No space left on device")


def test_a_piece_that_any_error_has_lost_is_never_saved():
    run = new_run(FILE)
    run.drivers[run.bob].deliver = lambda _data: 1 / 0
    with pytest.raises(ZeroDivisionError):
        run.finish()
    run.drivers[run.bob].deliver = run.delivered[run.bob].extend
    assert len(reasons(checked(run))) == 2


def test_a_file_that_shrinks_fails_both_ends():
    run = new_run(FILE)
    run.drivers[run.alice].read = lambda size: FILE[: size - 1]
    assert all("became shorter" in reason for reason in reasons(checked(run)))


@pytest.mark.parametrize("seed", range(30))
def test_nonsense_from_one_who_knows_the_password_never_raises_or_hangs(seed):
    run, dice = new_run(FILE), random.Random(seed)
    target = dice.randrange(2, 16)

    def nonsense(message):
        if not fields(message):
            return messages.Done()
        name = dice.choice(fields(message)).name
        value = getattr(message, name)
        choices = [b"", value[1:], value * 2] if isinstance(value, bytes) else [0, 7, 2**15 - 1]
        return replace(message, **{name: dice.choice(choices)})

    for one in run.alice, run.bob:
        one._send = lambda message, send=one._send: send(
            nonsense(message) if len(run.said) == target else message
        )
    while len(run.outcome) < 2 and run.steps < 1000:
        run.step()
    assert len(run.outcome) == 2


@pytest.mark.parametrize("data", [b"", b"\xff", b"\x02short", b"\x0aand more"])
def test_a_message_of_the_wrong_size_is_refused(data):
    with pytest.raises(messages.ProtocolError, match="not of this protocol"):
        messages.decode(data)


@pytest.mark.parametrize("length", [-1, 1.5, 2**64])
def test_a_length_that_cannot_be_is_refused(length):
    with pytest.raises(ValueError, match="length"):
        Alice(CODE, PASSWORD, 8, length)


def test_a_password_that_is_not_text_stays_out_of_the_error():
    with pytest.raises(ValueError, match="password") as caught:
        Alice(CODE, PASSWORD + "\ud800", 8, 32)
    assert PASSWORD not in repr(caught.value)
