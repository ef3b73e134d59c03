// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_finder.h"

#include "vector_math.h"

#include <algorithm>

namespace gr::wiretap
{
namespace
{

constexpr float clear_correlation = 0.45F;
constexpr int slack_symbols = 4;

} // namespace

frame_finder::frame_finder(const burst_format& format, handler on_frame)
    : d_sps(format.sps),
      d_doubtful_symbols(5 * (format.pilot_spacing + 1)),
      d_on_frame(std::move(on_frame)),
      d_detector(format),
      d_demodulator(format),
      d_samples(d_demodulator.before() + 2 * slack_symbols * d_sps, 0),
      d_first_sample(-int64_t(d_samples.size())),
      d_scan_from(double(d_samples.size()) - slack_symbols * d_sps)
{
}

void frame_finder::add(const sample* samples, size_t count)
{
    append_tamed(d_samples, samples, count);
    while (d_last ? follow() : d_detections.empty() ? scan() : examine()) {
    }
    forget_old_samples();
}

void frame_finder::finish()
{
    const std::vector<sample> silence(d_demodulator.after() + 2 * sync_detector::block * d_sps);
    add(silence.data(), silence.size());
}

bool frame_finder::scan()
{
    const polyphase_filter& matched = d_demodulator.matched();
    if (d_scan_from + sync_detector::block * d_sps + matched.after() >= double(d_samples.size()))
        return false;
    d_detections = d_detector.scan(matched, d_samples.data(), d_scan_from);
    d_scan_from += sync_detector::step * d_sps;
    return true;
}

bool frame_finder::examine()
{
    const detection found = d_detections.front();
    if (found.time + d_demodulator.after() >= double(d_samples.size()))
        return false;
    d_detections.pop_front();
    if (!deliver(d_demodulator.demodulate(d_samples.data(), found)))
        d_unconfirmed += uint64_t(found.correlation > clear_correlation);
    return true;
}

bool frame_finder::follow()
{
    const frame_end last = *d_last; // NOLINT(bugprone-unchecked-optional-access)
    if (last.time + d_demodulator.after() >= double(d_samples.size()))
        return false;
    if (!deliver(d_demodulator.follow(d_samples.data(), last.time)))
        d_scan_from = last.search_from;
    return true;
}

bool frame_finder::deliver(std::optional<frame_measurement> frame)
{
    d_last.reset();
    if (!frame)
        return false;
    d_detections.clear();
    // If samples were lost, the next frame may have begun inside what was taken for this one.
    const double earliest = frame->start + slack_symbols * d_sps;
    const double doubtful = frame->ends_intact ? frame->end - d_doubtful_symbols * d_sps : earliest;
    d_last = {frame->end, std::floor(std::max(doubtful, earliest))};
    frame->start += double(d_first_sample);
    frame->end += double(d_first_sample);
    d_on_frame(d_demodulator.symbols(), *frame);
    return true;
}

void frame_finder::forget_old_samples()
{
    const double oldest = d_last                 ? d_last->search_from
                          : d_detections.empty() ? d_scan_from
                                                 : d_detections.front().time;
    const auto unused =
        ptrdiff_t(oldest) - d_demodulator.before() - ptrdiff_t(slack_symbols) * d_sps;
    if (unused < ptrdiff_t(d_samples.size() / 2))
        return;
    d_samples.erase(d_samples.begin(), d_samples.begin() + unused);
    d_first_sample += unused;
    d_scan_from -= double(unused);
    for (detection& found : d_detections)
        found.time -= double(unused);
    if (d_last) {
        d_last->search_from -= double(unused);
        d_last->time -= double(unused);
    }
}

} // namespace gr::wiretap
