// SPDX-License-Identifier: GPL-3.0-or-later
#include "buffers.h"
#include "modem/power_meter.h"
#include "power_probe.h"

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <string>
#include <utility>

namespace gr::wiretap
{

using tag_values = std::map<std::string, pmt::pmt_t>;

/// Tells from a stream's tags where samples were lost. What cannot be checked is a gap.
class continuity
{
public:
    /// Takes the tags of one sample.
    bool is_gap(uint64_t sample, const tag_values& tags)
    {
        const bool new_rate = changes(tags, "rx_rate", d_rate);
        bool gap = changes(tags, "rx_freq", d_frequency) || new_rate;
        if (const auto time = tags.find("rx_time"); time != tags.end()) {
            const bool has_others = std::any_of(tags.begin(), tags.end(), [](const auto& tag) {
                return tag.first.rfind("rx_", 0) != 0;
            });
            gap = !keeps_time(sample, time->second, has_others) || gap;
        } else if (tags.count("rx_rate") > 0) {
            gap = true; // a radio tags its stream again after an overflow
        }
        return gap && sample > 0;
    }

private:
    struct stamp {
        uint64_t sample = 0;
        double seconds = NAN;
        double fraction = NAN;
    };

    static double number(const pmt::pmt_t& value)
    {
        if (pmt::is_uint64(value))
            return double(pmt::to_uint64(value));
        return pmt::is_real(value) || pmt::is_integer(value) ? pmt::to_double(value) : NAN;
    }

    static bool changes(const tag_values& tags, const std::string& key, double& setting)
    {
        const auto tag = tags.find(key);
        if (tag == tags.end())
            return false;
        const double before = std::exchange(setting, number(tag->second));
        return before != setting;
    }

    /// A File Meta Sink repeats its last time at any other tag, and counts on from there.
    bool keeps_time(uint64_t sample, const pmt::pmt_t& time, bool may_repeat)
    {
        stamp now{sample, number(time), 0};
        if (pmt::is_tuple(time) && pmt::length(time) == 2)
            now = {sample, number(pmt::tuple_ref(time, 0)), number(pmt::tuple_ref(time, 1))};
        const auto since = [&now](const stamp& earlier) {
            return now.seconds - earlier.seconds + (now.fraction - earlier.fraction);
        };
        const auto follows = [&](const stamp& earlier) {
            return std::abs(since(earlier) * d_rate - double(sample - earlier.sample)) < 0.5;
        };
        const bool kept = follows(d_first) || follows(d_last) || (may_repeat && since(d_last) == 0);
        d_last = now;
        if (!kept)
            d_first = now;
        return kept;
    }

    double d_rate = NAN;
    double d_frequency = NAN;
    stamp d_first; ///< since a gap
    stamp d_last;
};

class power_probe_impl : public power_probe
{
public:
    power_probe_impl(double frame_samples, int outer_bands, uint64_t memory)
        : gr::sync_block("wiretap_power_probe", io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_meter(frame_samples, outer_bands, memory)
    {
        set_min_output_buffer(0, routine_samples);
        message_port_register_out(d_port);
    }

    void add(const gr_complex* samples, size_t count) override
    {
        const std::lock_guard lock(d_mutex);
        d_meter.add(samples, count);
        d_samples += count;
    }

    power_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        power_reading now = d_meter.reading();
        now.first_sample -= std::min(now.first_sample, d_origin);
        return now;
    }

    /// Samples between here and the synchroniser are gone, so both count from 0 again.
    bool start() override
    {
        keep_buffer_sizes(*this);
        const std::lock_guard lock(d_mutex);
        d_origin = d_samples;
        d_continuity = {};
        d_next_routine = routine_samples;
        return true;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_meter.reset();
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const auto* samples = static_cast<const gr_complex*>(in[0]);
        std::copy_n(samples, count, static_cast<gr_complex*>(out[0]));
        if (measure(samples, count) || nitems_read(0) >= d_next_routine) {
            d_next_routine = nitems_read(0) + routine_samples;
            message_port_pub(d_port, pmt::PMT_T);
        }
        return count;
    }

private:
    static constexpr int routine_samples = 1 << 17;

    /// Returns whether there is news that should not wait.
    bool measure(const gr_complex* samples, int count)
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        std::map<uint64_t, tag_values> by_sample;
        for (const gr::tag_t& tag : tags)
            if (pmt::is_symbol(tag.key))
                by_sample[tag.offset][pmt::symbol_to_string(tag.key)] = tag.value;
        const std::lock_guard lock(d_mutex);
        const auto news = [&now = d_meter.reading()] {
            return std::tuple(now.strongest_frame, now.gaps > 0, now.invalid > 0, now.first_sample);
        };
        const auto before = news();
        for (const auto& [sample, values] : by_sample)
            if (d_continuity.is_gap(sample, values))
                d_meter.add_gap();
        d_meter.add(samples, count);
        d_samples += count;
        return news() != before;
    }

    const pmt::pmt_t d_port = pmt::intern("changed");
    mutable std::mutex d_mutex;
    power_meter d_meter;
    continuity d_continuity;
    uint64_t d_samples = 0;
    uint64_t d_origin = 0; ///< d_samples at the last start
    uint64_t d_next_routine = routine_samples;
};

power_probe::sptr power_probe::make(double frame_samples, int outer_bands, uint64_t memory)
{
    return gnuradio::make_block_sptr<power_probe_impl>(frame_samples, outer_bands, memory);
}

} // namespace gr::wiretap
