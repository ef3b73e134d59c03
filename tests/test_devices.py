"""The device code, against stand-ins. No driver is ever asked to open or find a radio."""

import json
import re
import sys
import types

import numpy as np
import pmt
import pytest
from helpers import tag

from gnuradio import gr, soapy, uhd
from gnuradio.wiretap import _cli


def check_call(real, name, arguments):
    """Passes only if an overload in the real binding's signature takes these types."""
    accepted = {"float": (int, float), "int": int, "str": str, "bool": bool, "List[str]": list}
    for signature in re.findall(rf"{name}\(self: [\w.]+(.*)\) ->", getattr(real, name).__doc__):
        parameters = re.findall(r", \w+: ([\w.\[\]]+)( =)?", signature)
        needed = sum(not default for _, default in parameters)
        if needed <= len(arguments) <= len(parameters) and all(
            isinstance(value, accepted[kind])
            if kind in accepted
            else kind.rpartition(".")[2] == type(value).__name__
            for value, (kind, _) in zip(arguments, parameters, strict=False)
        ):
            return
    raise TypeError(f"{real.__name__}.{name} does not take {arguments}")


class Bench:
    """Stand-in radios on one cable. They round the sample rate, and lose the fourth frame."""

    def __init__(self):
        self.samples, self.tags, self.calls = np.zeros(0, np.complex64), [], {}

    def stand_in(self, real, sending):
        bench = self

        class Radio(gr.sync_block):
            def __init__(self, *arguments):
                check_call(real, "__init__", arguments)
                bench.calls["open"] = arguments
                ports = [np.complex64] * (arguments[2] if "soapy" in real.__module__ else 1)
                super().__init__("stand-in", *((ports, None) if sending else (None, ports)))
                self.message_port_register_out(pmt.intern("async_msgs"))
                self.port = len(ports) - 1

            def __getattr__(self, name):
                if not re.match(r"(set|get|has)_(samp|cent|freq|gain|ante|clock)", name):
                    return getattr(self.gateway, name)

                def call(*arguments):
                    check_call(real, name, arguments)
                    bench.calls[name] = arguments
                    return {"samp": 2.083e6, "cent": 915e6, "freq": 915e6, "gain": 10.0}.get(
                        name[4:8]
                    )

                return call

            def work(self, inputs, outputs):
                return bench.take(self, inputs[-1]) if sending else bench.give(self, outputs[-1])

        return Radio

    def take(self, radio, samples):
        if not len(self.samples):
            events = pmt.dict_add(
                pmt.make_dict(), pmt.intern("event_code"), pmt.list1(pmt.intern("underflow"))
            )
            radio.message_port_pub(
                pmt.intern("async_msgs"), pmt.cons(pmt.intern("uhd_async_msg"), events)
            )
        self.tags += [
            (one.offset, str(one.key))
            for one in radio.get_tags_in_window(radio.port, 0, len(samples))
        ]
        self.samples = np.concatenate([self.samples, samples])
        return len(samples)

    def give(self, radio, room):
        stream, port = np.delete(self.samples, slice(7500, 8000)), radio.port
        done = radio.nitems_written(0)
        if done == 0:
            for offset, late in ((0, 0), (3000, 0), (7500, 500)):  # the second is a retune
                time = pmt.make_tuple(pmt.from_uint64(5), pmt.from_double((offset + late) / 2e6))
                radio.add_item_tag(port, offset, pmt.intern("rx_time"), time)
                radio.add_item_tag(port, tag(offset, "rx_rate", 2e6))
        piece = stream[done : done + len(room)]
        room[: len(piece)] = piece
        return len(piece) or -1


@pytest.fixture
def bench(monkeypatch):
    made = Bench()
    fake_uhd = types.SimpleNamespace(
        usrp_sink=made.stand_in(uhd.usrp_sink, True),
        usrp_source=made.stand_in(uhd.usrp_source, False),
        stream_args=uhd.stream_args,
        tune_request=uhd.tune_request,
    )
    fake_soapy = types.SimpleNamespace(
        sink=made.stand_in(soapy.sink, True), source=made.stand_in(soapy.source, False)
    )
    monkeypatch.setitem(sys.modules, "gnuradio.uhd", fake_uhd)
    monkeypatch.setitem(sys.modules, "gnuradio.soapy", fake_soapy)
    return made


def command(capsys, *arguments):
    words = [*map(str, arguments), "--json"]
    options = _cli._parser(words[:1]).parse_args(words)
    assert options.run(options) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("place", ["uhd:serial=1", "soapy:driver=fake"])
def test_a_file_crosses_the_cable(bench, capsys, tmp_path, place):
    (tmp_path / "sent").write_bytes(bytes(range(256)) * 12)
    radio = [
        "--frequency",
        "915MHz",
        "--rate",
        "2M",
        "--gain",
        "10",
        "--antenna",
        "A",
        "--channel",
        "1",
        "--lo-offset",
        "3M",
        "--clock-source",
        "external",
    ]
    sent = command(capsys, "send", tmp_path / "sent", "--to", place, *radio)
    assert bench.tags == [(0, "tx_sob"), (len(bench.samples) - 1, "tx_eob")]
    assert sent["warnings"] == ["the device changed the sample rate from 2000000 to 2083000"]
    assert {"set_antenna", "set_clock_source", "set_gain"} <= bench.calls.keys()
    if place.startswith("uhd"):
        request = bench.calls["set_center_freq"][0]
        assert (request.target_freq, request.rf_freq) == (915e6, 918e6)
        assert (bench.calls["open"][1].channels, sent["underflows"]) == ([1], 1)
    else:
        assert bench.calls["set_frequency"] == (1, 915e6)
    got = command(capsys, "receive", "--from", place, "--output", tmp_path / "got", *radio)
    assert (got["overflows"], got["clipped_samples"]) == (1, 0)
    assert (tmp_path / "got").read_bytes() == (tmp_path / "sent").read_bytes()


@pytest.mark.parametrize("given", [[], ["--gain", "0"], ["--frequency", "915M"]])
def test_transmitting_needs_a_frequency_and_a_gain(bench, capsys, given):
    with pytest.raises(ValueError, match="--frequency and --gain"):
        command(capsys, "send", "/dev/null", "--to", "uhd", *given)
    assert not bench.calls


def test_the_stand_in_refuses_what_the_real_classes_lack():
    with pytest.raises(AttributeError):
        check_call(uhd.usrp_sink, "set_sample_rate", (0, 1e6))
    with pytest.raises(TypeError):
        check_call(soapy.source, "set_antenna", ("RX", 0))
