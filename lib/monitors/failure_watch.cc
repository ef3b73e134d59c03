// SPDX-License-Identifier: GPL-3.0-or-later
#include "failure_watch.h"

#include <algorithm>
#include <cmath>

namespace gr::wiretap
{

failure_watch::failure_watch(const code& spec, int list_size) : d_symbols(spec.block_length)
{
    const double fails = std::pow(1 - std::ldexp(1.0, -spec.crc_bits), list_size);
    d_chance = 1 - fails;
    d_lucky_passes = 2 + int(2 * failures_needed * (1 - fails) / std::max(fails, 0.05));
}

bool failure_watch::add(bool ok, const std::complex<float>* y, const std::complex<float>* gain,
                        double snr_db, bool snr_is_measured)
{
    d_passes_in_a_row = ok ? d_passes_in_a_row + 1 : 0;
    d_has_worked = d_has_worked || d_passes_in_a_row > uint64_t(d_lucky_passes);
    const double lucky = d_chance * double(++d_all_frames);
    d_all_passes += uint64_t(ok);
    d_frames.some_decoded |= d_has_worked || double(d_all_passes) > 3 * lucky;
    if (d_paused > 0) {
        --d_paused;
        return false;
    }
    if (ok && d_failures == 0)
        return false;
    if (ok && ++d_passes > d_lucky_passes) {
        pause(0);
        return false;
    }
    if (d_frames.snr_db.size() < failures_needed) {
        d_frames.y.insert(d_frames.y.end(), y, y + d_symbols);
        if (gain != nullptr)
            d_frames.gain.insert(d_frames.gain.end(), gain, gain + d_symbols);
        d_frames.snr_db.push_back(snr_db);
        d_frames.snr_is_measured = snr_is_measured;
    }
    return !ok && ++d_failures >= failures_needed;
}

void failure_watch::pause(uint64_t frames)
{
    d_frames.y.clear();
    d_frames.gain.clear();
    d_frames.snr_db.clear();
    d_failures = d_passes = 0;
    d_paused = frames;
}

} // namespace gr::wiretap
