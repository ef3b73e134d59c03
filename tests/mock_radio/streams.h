// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <random>
#include <vector>

namespace mock
{

struct tuned_channel {
    size_t index;
    double frequency;
    double gain_db;
};

class stream
{
public:
    stream(const habits& chosen, air& medium) : d_habits(chosen), d_air(medium) {}
    stream(const stream&) = delete;
    stream& operator=(const stream&) = delete;
    virtual ~stream() = default;

    virtual void activate(double rate, const std::vector<tuned_channel>& channels)
    {
        d_rate = rate;
        d_channels = channels;
        d_active = true;
    }

    virtual void deactivate()
    {
        while (d_active && d_count == 0 && d_habits.flag("early_stop_hangs", false))
            pause(1);
        d_active = false;
        release();
    }

    bool is_active() const { return d_active; }

protected:
    int64_t index_now() const { return int64_t(now() * d_rate) - d_slip; }
    double seconds(int64_t index) const { return double(index) / d_rate; }

    void release()
    {
        if (mark* held = std::exchange(d_mark, nullptr))
            held->owner = 0;
    }

    /// Whether the others on the air have stopped `holding` this stream up within the timeout.
    template <class condition>
    bool outwait(condition holding, double timeout) const
    {
        for (const double end = now() + timeout; d_waits && holding(); pause(0.002))
            if (now() > end)
                return false;
        return true;
    }

    /// What a read or write returns once the device has stalled.
    int stall(double timeout)
    {
        release();
        d_habits.reach("stall");
        if (d_habits.flag("errors", false))
            return SOAPY_SDR_STREAM_ERROR;
        pause(timeout);
        return SOAPY_SDR_TIMEOUT;
    }

    const habits& d_habits;
    air& d_air;
    double d_rate = 1;
    std::vector<tuned_channel> d_channels;
    bool d_active = false;
    int64_t d_next = 0;  // on the air
    int64_t d_count = 0; // of the samples taken or given
    int64_t d_first = 0; // on the air
    int64_t d_slip = 0;  // the samples for which the clock has waited
    mark* d_mark = nullptr;
    const bool d_waits = d_habits.flag("waits", true);
    const int64_t d_stall_after = int64_t(d_habits.number("stall_after", 1e18));
};

/// Puts samples on the air ahead of their time, and takes back those that a queue would drop.
class transmitter : public stream
{
public:
    using stream::stream;

    void activate(double rate, const std::vector<tuned_channel>& channels) override
    {
        stream::activate(rate, channels);
        d_waiting.assign(channels.size(), {});
        for (const tuned_channel& channel : channels) {
            d_air[channel.index].frequency = channel.frequency;
            d_air[channel.index].rate = rate;
        }
    }

    void deactivate() override
    {
        if (d_active && d_habits.flag("drops", false))
            drop_queue();
        d_in_burst = false;
        stream::deactivate();
    }

    int write(const void* const* buffers, size_t offered, int flags, double timeout)
    {
        // A device that has stopped playing still fills its queue.
        if (!d_active || d_count >= d_stall_after + d_depth)
            return stall(timeout);
        const int64_t count = std::min<int64_t>(int64_t(offered), std::min<int64_t>(d_depth, 8192));
        const double wait = double(queued() + count - d_depth) / d_rate;
        pause(std::min(wait, timeout));
        // The ring must not come round to samples that a receiver has yet to read.
        const int64_t reused = d_next + 2 * (count + d_chunk) + 64 - emission::length;
        const auto unread = [&] {
            return reused > d_first && d_air.is_unread_before(seconds(reused));
        };
        if (wait > timeout || !outwait(unread, timeout))
            return SOAPY_SDR_TIMEOUT;
        for (size_t i = 0; i < d_channels.size(); ++i) {
            const auto* given = static_cast<const sample*>(buffers[i]);
            d_waiting[i].insert(d_waiting[i].end(), given, given + count);
        }
        if (d_count == 0 && count > 0)
            d_habits.log("sending");
        d_count += count;
        const auto waiting = int64_t(d_waiting[0].size());
        if (waiting >= d_chunk)
            enqueue(waiting - waiting % d_chunk);
        if ((flags & SOAPY_SDR_END_BURST) != 0 && count == int64_t(offered)) {
            d_in_burst = false;
            release();
            d_acknowledge_at = seconds(d_next + d_slip);
        }
        return int(count);
    }

    int status(int& flags, double timeout)
    {
        if (!d_habits.flag("status", true)) {
            pause(timeout);
            return SOAPY_SDR_NOT_SUPPORTED;
        }
        for (const double end = now() + timeout; now() < end; pause(0.01)) {
            if (d_underflow.exchange(false))
                return SOAPY_SDR_UNDERFLOW;
            if (now() >= d_acknowledge_at) {
                d_acknowledge_at = INFINITY;
                d_habits.log("acknowledged");
                flags = SOAPY_SDR_END_BURST;
                return 0;
            }
        }
        return SOAPY_SDR_TIMEOUT;
    }

private:
    int64_t queued() const { return std::max<int64_t>(0, d_next - index_now()); }

    std::string tape(const tuned_channel& channel) const
    {
        const std::string name = d_habits.text("tape");
        return name.empty() ? name : name + std::to_string(channel.index);
    }

    void enqueue(int64_t count)
    {
        const bool late = std::exchange(d_gap_due, d_count < d_underflow_at && d_gap_due) &&
                          d_count >= d_underflow_at;
        if (d_mark == nullptr) { // before the clock is read, so that no receiver passes the start
            d_mark = &d_air.sender();
            d_mark->time = 0;
            d_mark->owner = d_waits ? getpid() : 0;
            d_slip = 0;
        }
        if (d_waits && d_in_burst && !late) {
            d_slip += std::max<int64_t>(0, index_now() - d_next);
        } else if (queued() == 0 || late) {
            d_underflow = d_in_burst;
            d_next = std::max(d_next, index_now()) + int64_t(d_latency * d_rate);
        }
        if (d_enqueued == 0)
            d_first = d_next;
        d_in_burst = true;
        const int64_t played = std::clamp<int64_t>(d_stall_after - d_enqueued, 0, count);
        for (size_t i = 0; i < d_channels.size(); ++i) {
            const auto gain = float(std::pow(10, d_channels[i].gain_db / 20));
            for (int64_t k = 0; k < played; ++k)
                if (d_waiting[i][k] != sample(0))
                    d_air[d_channels[i].index].put(d_next + k, gain * d_waiting[i][k]);
            std::ofstream(tape(d_channels[i]), std::ios::app | std::ios::binary)
                .write(reinterpret_cast<const char*>(d_waiting[i].data()),
                       played * int64_t(sizeof(sample)));
            d_waiting[i].erase(d_waiting[i].begin(), d_waiting[i].begin() + count);
        }
        d_next += count;
        d_enqueued += count;
        d_mark->time = seconds(d_next - 16); // interpolation looks ahead
    }

    void drop_queue()
    {
        const int64_t dropped = std::min(queued(), d_enqueued);
        for (const tuned_channel& channel : d_channels) {
            emission& antenna = d_air[channel.index];
            for (int64_t index = d_next - dropped; index < d_next; ++index)
                if (antenna.at(index) != sample(0))
                    antenna.put(index, 0);
            if (dropped > 0 && !tape(channel).empty())
                std::filesystem::resize_file(
                    tape(channel), std::min(d_enqueued - dropped, d_stall_after) * sizeof(sample));
        }
        d_next -= dropped;
        d_enqueued -= dropped;
        if (d_acknowledge_at != INFINITY)
            d_acknowledge_at = now();
    }

    const int64_t d_depth = int64_t(d_habits.number("queue", 1 << 18));
    const int64_t d_chunk = int64_t(d_habits.number("chunk", 1));
    const int64_t d_underflow_at = int64_t(d_habits.number("underflow_at", 1e18));
    const double d_latency = d_habits.number("latency", 0.2);
    std::vector<std::vector<sample>> d_waiting; // for a whole chunk
    int64_t d_enqueued = 0;
    bool d_in_burst = false;
    bool d_gap_due = true;
    std::atomic<bool> d_underflow = false;
    std::atomic<double> d_acknowledge_at = INFINITY;
};

/// Mixes the sender's antennas, and adds noise. It loses no samples, however slow it is.
class receiver : public stream
{
public:
    using stream::stream;

    void activate(double rate, const std::vector<tuned_channel>& channels) override
    {
        stream::activate(rate, channels);
        release();
        d_first = d_next = index_now();
        d_mark = &d_air.join(seconds(d_next));
    }

    int read(void* const* buffers, size_t room, int& flags, long long& time_ns, double timeout)
    {
        if (!d_active) {
            pause(timeout);
            return SOAPY_SDR_TIMEOUT;
        }
        if (d_count >= d_stall_after)
            return stall(timeout);
        if (d_count >= d_overflow_at) {
            d_overflow_at = INT64_MAX;
            d_next += 1000;
            if (d_habits.flag("status", true))
                return SOAPY_SDR_OVERFLOW;
        }
        const int64_t count = std::min<int64_t>(int64_t(room), 8192);
        pause(double(d_next + count - index_now()) / d_rate + 1e-3);
        if (!outwait([&] { return d_air.sender().is_before(seconds(d_next + count)); }, timeout))
            return SOAPY_SDR_TIMEOUT;
        if (d_count == 0)
            d_habits.log("listening");
        for (size_t i = 0; i < d_channels.size(); ++i)
            hear(d_channels[i], static_cast<sample*>(buffers[i]), count);
        flags = SOAPY_SDR_HAS_TIME;
        time_ns = std::llround(double(d_next - d_first) / d_rate * 1e9);
        d_next += count;
        d_count += count;
        d_mark->time = seconds(d_next);
        const mark& sender = d_air.sender();
        if (sender.owner == 0 && d_burst_end < sender.time && sender.time < seconds(d_next)) {
            d_burst_end = sender.time;
            d_habits.log("heard a burst");
        }
        return int(count);
    }

private:
    void hear(const tuned_channel& channel, sample* out, int64_t count)
    {
        std::generate_n(out, count, [this] { return sample(d_noise(d_bits), d_noise(d_bits)); });
        for (size_t from = 0; from < most_channels; ++from) {
            const emission& antenna = d_air[from];
            const sample path = d_habits.path(channel.index, from);
            const double turns = (antenna.frequency - channel.frequency) / d_rate;
            if (antenna.rate == 0 || path == sample(0) || std::abs(turns) > 0.5)
                continue;
            // The index itself is too large for a double to hold its fractions.
            const long double step = static_cast<long double>(antenna.rate) / d_rate;
            for (int64_t index = d_next; index < d_next + count; ++index) {
                const sample value = antenna.between(step * index);
                if (value != sample(0))
                    out[index - d_next] +=
                        path * value *
                        sample(std::polar(1.0, 2 * M_PI * turns * double(index - d_first)));
            }
        }
        for (int64_t k = 0; k < std::min(count, d_settling - d_count); ++k)
            out[k] *= 10;
        const auto gain = float(std::pow(10, channel.gain_db / 20));
        for (int64_t k = 0; k < count; ++k)
            out[k] = {std::clamp(gain * out[k].real(), -1.F, 1.F),
                      std::clamp(gain * out[k].imag(), -1.F, 1.F)};
    }

    double d_burst_end = 0;
    const int64_t d_settling = int64_t(d_habits.number("settling", 0));
    int64_t d_overflow_at = int64_t(d_habits.number("overflow_at", 1e18));
    std::minstd_rand d_bits{unsigned(d_habits.number("seed", 1))};
    std::normal_distribution<float> d_noise{
        0, float(std::pow(10, d_habits.number("noise_db", -45) / 20) / std::sqrt(2))};
};

} // namespace mock
