// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver for a radio that does not exist. README.md lists its arguments.
#include "streams.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <map>
#include <memory>
#include <optional>

namespace mock
{

using names = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;

/// Like most real ones, it takes any setting without complaint and does the nearest that it can.
class radio : public SoapySDR::Device
{
public:
    explicit radio(const Kwargs& arguments) : d_habits(arguments), d_air(d_habits.text("air"))
    {
        d_habits.reach("open");
        pause(d_habits.number("open_seconds", 0));
    }

    std::string getDriverKey() const override { return "wiretap_mock"; }
    std::string getHardwareKey() const override
    {
        return d_habits.text("model").empty() ? "wiretap_mock" : d_habits.text("model");
    }
    size_t getNumChannels(int direction) const override
    {
        return size_t(d_habits.number(direction == SOAPY_SDR_TX ? "tx_channels" : "rx_channels",
                                      most_channels));
    }

    names listAntennas(int direction, size_t /*channel*/) const override
    {
        return direction == SOAPY_SDR_TX ? names{"TX/RX"} : names{"TX/RX", "RX2"};
    }
    void setAntenna(int direction, size_t channel, const std::string& name) override
    {
        d_front[direction].at(channel).antenna = name;
    }
    std::string getAntenna(int direction, size_t channel) const override
    {
        return d_front[direction].at(channel).antenna;
    }

    names listGains(int /*direction*/, size_t /*channel*/) const override { return {"PGA"}; }
    Range getGainRange(int /*direction*/, size_t /*channel*/,
                       const std::string& /*name*/) const override
    {
        return {0, d_habits.number("max_gain", 70), 0.5};
    }
    void setGain(int direction, size_t channel, const std::string& name, double gain) override
    {
        d_front[direction].at(channel).gain =
            d_habits.number("stuck_gain", nearest(getGainRange(direction, channel, name), gain));
    }
    double getGain(int direction, size_t channel, const std::string& /*name*/) const override
    {
        return d_front[direction].at(channel).gain;
    }

    void setGainMode(int /*direction*/, size_t /*channel*/, bool /*automatic*/) override
    {
        d_habits.reach("agc");
    }

    void setFrequency(int direction, size_t channel, double frequency,
                      const Kwargs& arguments) override
    {
        Device::setFrequency(direction, channel, frequency,
                             d_habits.flag("ignores_offset", false) ? Kwargs() : arguments);
    }
    names listFrequencies(int /*direction*/, size_t /*channel*/) const override
    {
        return d_habits.flag("nco", true) ? names{"RF", "BB"} : names{"RF"};
    }
    RangeList getFrequencyRange(int /*direction*/, size_t /*channel*/,
                                const std::string& name) const override
    {
        const double reach = d_habits.number("nco_reach", 10e6);
        return {name == "RF" ? Range(70e6, 6e9) : Range(-reach, reach)};
    }
    void setFrequency(int direction, size_t channel, const std::string& name, double frequency,
                      const Kwargs& /*arguments*/) override
    {
        const Range range = getFrequencyRange(direction, channel, name)[0];
        const double step = name == "RF" ? d_habits.number("frequency_step", 0) : 0;
        d_front[direction].at(channel).frequencies[name] =
            nearest({range.minimum(), range.maximum(), step}, frequency);
    }
    double getFrequency(int direction, size_t channel, const std::string& name) const override
    {
        return d_front[direction].at(channel).frequencies.at(name);
    }

    RangeList getSampleRateRange(int /*direction*/, size_t /*channel*/) const override
    {
        return {Range(100e3, 20e6)};
    }
    void setSampleRate(int direction, size_t channel, double rate) override
    {
        d_rate[direction] =
            d_habits.number("true_rate", nearest(getSampleRateRange(direction, channel)[0], rate));
    }
    double getSampleRate(int direction, size_t /*channel*/) const override
    {
        return d_rate[direction];
    }
    RangeList getBandwidthRange(int /*direction*/, size_t /*channel*/) const override
    {
        return {Range(200e3, d_habits.number("widest_filter", 20e6))};
    }
    void setBandwidth(int direction, size_t channel, double width) override
    {
        d_front[direction].at(channel).filter =
            nearest(getBandwidthRange(direction, channel)[0], width);
    }
    double getBandwidth(int direction, size_t channel) const override
    {
        return d_front[direction].at(channel).filter.value_or(d_habits.number("filter", 20e6));
    }

    names listClockSources() const override { return {"internal", "external"}; }
    void setClockSource(const std::string& source) override { d_clock = source; }
    std::string getClockSource() const override
    {
        return d_habits.flag("tells_clock", true) ? d_clock : "";
    }
    bool hasHardwareTime(const std::string& /*what*/) const override { return true; }
    long long getHardwareTime(const std::string& /*what*/) const override
    {
        return std::llround((now() - d_opened) * 1e9);
    }

    names listSensors() const override
    {
        if (!d_habits.text("sensor").empty())
            return {d_habits.text("sensor")};
        return d_habits.flag("sensors", true) ? names{"ref_locked"} : names{};
    }
    names listSensors(int /*direction*/, size_t /*channel*/) const override
    {
        return d_habits.flag("sensors", true) ? names{"lo_locked"} : names{};
    }
    SoapySDR::ArgInfo getSensorInfo(const std::string& key) const override
    {
        SoapySDR::ArgInfo info;
        info.key = info.name = key;
        info.type = d_habits.flag("text_sensors", false) ? SoapySDR::ArgInfo::STRING
                                                         : SoapySDR::ArgInfo::BOOL;
        return info;
    }
    SoapySDR::ArgInfo getSensorInfo(int /*direction*/, size_t /*channel*/,
                                    const std::string& key) const override
    {
        return getSensorInfo(key);
    }
    std::string readSensor(const std::string& /*key*/) const override
    {
        const bool settled = now() - d_opened >= d_habits.number("locks_after", 0);
        const bool lost = d_streamed && d_habits.flag("loses_lock", false);
        return d_clock == "external" && settled && !lost ? "true" : "false";
    }
    std::string readSensor(int /*direction*/, size_t /*channel*/,
                           const std::string& /*key*/) const override
    {
        return d_habits.flag("lo_locks", true) ? "true" : "false";
    }

    names getStreamFormats(int /*direction*/, size_t /*channel*/) const override
    {
        return {"CF32"};
    }
    SoapySDR::Stream* setupStream(int direction, const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const Kwargs& /*arguments*/) override
    {
        d_habits.reach("setup");
        if (format != "CF32")
            throw std::runtime_error("the mock radio streams only CF32");
        auto made = std::make_unique<handle>(handle{direction, channels, nullptr});
        if (direction == SOAPY_SDR_TX)
            made->samples = std::make_unique<transmitter>(d_habits, d_air);
        else
            made->samples = std::make_unique<receiver>(d_habits, d_air);
        return reinterpret_cast<SoapySDR::Stream*>(made.release());
    }
    void closeStream(SoapySDR::Stream* stream) override
    {
        const std::unique_ptr<handle> closed(&opened(stream));
        stop(*closed->samples);
        if (d_streamed)
            d_habits.reach("close");
    }
    size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override { return 8192; }

    int activateStream(SoapySDR::Stream* stream, int /*flags*/, long long /*time_ns*/,
                       size_t /*count*/) override
    {
        if (d_habits.text("fail") == "activate")
            return SOAPY_SDR_STREAM_ERROR;
        pause(d_habits.number("start_seconds", 0));
        const int direction = opened(stream).direction;
        std::vector<tuned_channel> channels;
        for (const size_t channel : opened(stream).channels)
            channels.push_back(tuned(direction, channel));
        opened(stream).samples->activate(d_rate[direction], channels);
        return 0;
    }
    int deactivateStream(SoapySDR::Stream* stream, int /*flags*/, long long /*time_ns*/) override
    {
        stop(*opened(stream).samples);
        return 0;
    }

    int writeStream(SoapySDR::Stream* stream, const void* const* buffers, size_t count, int& flags,
                    long long /*time_ns*/, long timeout_us) override
    {
        d_streamed = true;
        return as<transmitter>(stream).write(buffers, count, flags, double(timeout_us) / 1e6);
    }
    int readStream(SoapySDR::Stream* stream, void* const* buffers, size_t count, int& flags,
                   long long& time_ns, long timeout_us) override
    {
        const int result =
            as<receiver>(stream).read(buffers, count, flags, time_ns, double(timeout_us) / 1e6);
        d_streamed = d_streamed || result > 0;
        return result;
    }
    int readStreamStatus(SoapySDR::Stream* stream, size_t& /*channels*/, int& flags,
                         long long& /*time_ns*/, long timeout_us) override
    {
        return as<transmitter>(stream).status(flags, double(timeout_us) / 1e6);
    }

private:
    struct front_end {
        std::string antenna = "TX/RX";
        double gain = 0;
        std::optional<double> filter;
        std::map<std::string, double> frequencies{{"RF", 100e6}, {"BB", 0}};
    };

    struct handle {
        int direction;
        std::vector<size_t> channels;
        std::unique_ptr<stream> samples;
    };

    static handle& opened(SoapySDR::Stream* stream) { return *reinterpret_cast<handle*>(stream); }

    template <class kind>
    static kind& as(SoapySDR::Stream* stream)
    {
        return dynamic_cast<kind&>(*opened(stream).samples);
    }

    void stop(stream& samples)
    {
        if (samples.is_active())
            d_lost_db = d_habits.number("amplifier", 0);
        samples.deactivate();
    }

    static double nearest(const Range& range, double value)
    {
        if (range.step() > 0)
            value = std::round(value / range.step()) * range.step();
        return std::clamp(value, range.minimum(), range.maximum());
    }

    /// A sender's gain of 0 dB and a receiver's of 20 dB leave the samples as they are.
    tuned_channel tuned(int direction, size_t channel) const
    {
        const front_end& front = d_front[direction].at(channel);
        const bool receives = direction == SOAPY_SDR_RX;
        // UHD's bridge hands on the receiver's shift with UHD's own sign.
        const double sign = receives && d_habits.text("type") == "soapy" ? -1 : 1;
        const double oscillator = front.frequencies.at("RF");
        const double frequency = oscillator + sign * front.frequencies.at("BB");
        d_habits.log("tuned " + std::to_string(channel) + " " + std::to_string(frequency) + " " +
                     std::to_string(oscillator) + " " + std::to_string(front.gain) + " " +
                     front.antenna + " " + d_clock);
        const double needed = 2 * std::abs(frequency - oscillator) + d_rate[direction] / 2;
        const double filtered_db = getBandwidth(direction, channel) < needed ? 60 : 0;
        return {channel, frequency, front.gain - (receives ? 20 : 0) - d_lost_db - filtered_db};
    }

    habits d_habits;
    air d_air;
    std::array<std::array<front_end, most_channels>, 2> d_front; // by direction and channel
    std::array<double, 2> d_rate{1e6, 1e6};
    std::string d_clock = "internal";
    double d_lost_db = 0;
    double d_opened = now();
    std::atomic<bool> d_streamed = false;
};

/// It is found only by its name.
SoapySDR::KwargsList find(const Kwargs& arguments)
{
    if (habits(arguments).text("driver") != "wiretap_mock")
        return {};
    return {arguments};
}

SoapySDR::Device* make(const Kwargs& arguments) { return new radio(arguments); }

const SoapySDR::Registry registry("wiretap_mock", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace mock
