// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_demodulator.h"

#include "float_lanes.h"
#include "frequency_estimator.h"

#include <algorithm>
#include <utility>

namespace gr::wiretap
{

namespace
{

constexpr double false_alarm = 1e-12; // per timing and frequency tried
/// The pilots must bring this much of the sync word's amplitude. Those of another N bring none.
constexpr double least_pilot_share = 0.45;
constexpr double least_noise = 1e-6;
/// A frame is not like the last if its noise rose by this factor, or its timing by so many
/// deviations.
constexpr double noise_jump = 1.6;
constexpr double timing_jump = 5;
/// A channel that has moved is expected to go on for so many frames.
constexpr int fading_memory = 32;
/// The mean cosine of the steps in phase from pilot to pilot. With the fewest pilots, chance gives
/// the first once in 10^8 times, and the second, for a frame that is due, once in 10^4.
constexpr double agreement_anywhere = 0.7;
constexpr double agreement_in_step = 0.47;
constexpr size_t least_pilots = 32;
/// Of the mean power: a deeper fade is divided out as if it were this deep.
constexpr float deepest_fade = 1e-4F;
/// Zeros on each side of the sampled symbols.
constexpr int padding = equaliser::reach;

/// The share of their energy that the known symbols explain, from their products.
double correlation_of(const sample* products, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; ++i)
        energy += std::norm(products[i]);
    return std::norm(std::complex<double>(mean_of(products, int(count)))) * double(count) / energy;
}

} // namespace

frame_demodulator::frame_demodulator(const burst_format& format)
    : d_format(format),
      d_matched(matched_filter(format.sps)),
      d_slope(slope_filter(format.sps)),
      d_before(d_matched.before() + (behind + 3) * format.sps),
      d_after(d_matched.after() + int((format.frame_symbols + ahead + 3) *
                                      (1 + timing_estimator::largest_drift) * format.sps)),
      d_tones(d_before + d_after, format.sps),
      d_echoes(format.harmless_noise),
      d_baseband(d_before + d_after),
      d_sampled(padding + behind + format.frame_symbols + ahead + padding),
      d_equalised(d_sampled.size()),
      d_data(format.data_symbols)
{
}

std::optional<frame_measurement> frame_demodulator::demodulate(const sample* x,
                                                               const detection& found)
{
    x = place(x, found.time);
    d_frequency = found.frequency;
    d_followed = 0;
    if (!confirm(x))
        return std::nullopt;
    to_baseband(x, d_format.frame_symbols);
    d_tones.begin_frame(-d_frequency);
    d_tones.cancel_strong(d_baseband.data());
    const size_t first_part = std::min(coherent_symbols, d_format.known.size());
    if (!d_tones.tones().empty()) { // they were noise to the first estimate
        sample_known(first_part);
        d_frequency +=
            search_frequency(d_products.data(), d_format.known_positions.data(), first_part);
        to_baseband(x, d_format.frame_symbols);
        d_tones.begin_frame(-d_frequency);
        d_tones.cancel_strong(d_baseband.data());
    }

    // The timing found so far predicts twice as far, so a long frame is taken in growing parts.
    for (size_t count = first_part;; count *= 2) {
        correct_timing(count);
        correct_timing(count);
        if (count >= d_format.known.size())
            break;
    }
    clean(true, false);
    return finish();
}

std::optional<frame_measurement> frame_demodulator::follow(const sample* x, double time)
{
    x = place(x, time);
    d_timing.advance(d_format.frame_symbols);
    const double expected_noise = noise_jump * d_raw_noise + d_format.harmless_noise;
    const double last_power = d_power;
    to_baseband(x, sync_symbols);
    sample_known(sync_symbols);
    const bool has_word =
        correlation_of(d_products.data(), sync_symbols) > sync_detector::threshold;
    if (!has_word && d_fading == 0)
        return std::nullopt;

    const bool look_for_tones =
        ++d_followed % frames_per_search == 0 || d_toneless < frames_per_search;
    to_baseband(x, d_format.frame_symbols);
    d_tones.begin_frame(-d_frequency);
    if (look_for_tones)
        d_tones.cancel_strong(d_baseband.data());
    d_noise = d_raw_noise;
    const bool is_on_time = correct_timing(d_format.known.size()) < timing_jump;
    // In a fade the signal falls and the noise stays, and the sync word may be gone.
    const bool is_faded = d_fading > 0 && d_noise * d_power < expected_noise * last_power &&
                          pilots_agree(agreement_in_step);
    if (!(is_on_time && (is_faded || (has_word && d_noise < expected_noise))))
        return std::nullopt;
    clean(look_for_tones, true);
    return finish();
}

std::vector<sample> frame_demodulator::unequalised() const
{
    const int count = d_format.frame_symbols;
    std::vector<sample> y(size_t(2) * count);
    const double step = time_of(1) - time_of(0);
    d_matched.run(d_baseband.data(), time_of(0), step, count, y.data());
    d_matched.run(d_baseband.data(), time_of(0.5), step, count, y.data() + count);
    return y;
}

/// Returns the first sample that a frame at this time needs.
const sample* frame_demodulator::place(const sample* x, double time)
{
    d_origin = ptrdiff_t(time) - d_before;
    d_first_time = time - double(d_origin);
    return x + d_origin;
}

double frame_demodulator::time_of(double position) const
{
    return d_first_time + d_timing.time_of(position) * d_format.sps;
}

/// Removes the mean and the frequency offset, as far as the first `symbols` need.
void frame_demodulator::to_baseband(const sample* x, int symbols)
{
    const int count = int(d_baseband.size()) - (d_format.frame_symbols - symbols) * d_format.sps;
    derotate(x, mean_of(x, count), d_frequency / d_format.sps, count, d_baseband.data());
}

void frame_demodulator::filter_known(const polyphase_filter& filter, std::vector<sample>& out)
{
    filter.run(d_baseband.data(), time_of(0), time_of(1) - time_of(0), sync_symbols, out.data());
    const int* pilots = d_format.known_positions.data() + sync_symbols;
    filter.at_each(
        d_baseband.data(), [&](int i) { return time_of(pilots[i]); },
        int(out.size()) - sync_symbols, out.data() + sync_symbols);
}

void frame_demodulator::sample_known(size_t count)
{
    d_received.resize(std::min(count, d_format.known.size()));
    d_products.resize(d_received.size());
    filter_known(d_matched, d_received);
    for (size_t i = 0; i < d_received.size(); ++i)
        d_products[i] = d_received[i] * std::conj(d_format.known[i]);
}

/// Finds the frequency at which the sync word and the first pilots add up best, and tests the sum.
bool frame_demodulator::confirm(const sample* x)
{
    const size_t count = std::min(coherent_symbols, d_format.known.size());
    const std::vector<int>& positions = d_format.known_positions;
    d_timing.start(0);
    to_baseband(x, d_format.coherent_span());
    sample_known(count);
    const double rest = search_frequency(d_products.data(), positions.data(), count);
    d_frequency += rest;
    for (size_t i = 0; i < count; ++i)
        d_products[i] *= std::polar(1.0F, -float(rest * positions[i]));

    const double correlation = correlation_of(d_products.data(), count);
    const sample pilots = mean_of(d_products.data() + sync_symbols, int(count) - sync_symbols);
    d_noise = std::max(1 / correlation - 1, least_noise);
    d_timing.start(d_noise);
    // For noise, the correlation exceeds c with a probability of (1 - c)^(count - 1).
    return (correlation > 1 - std::pow(false_alarm, 1 / double(count - 1)) &&
            std::real(pilots / mean_of(d_products.data(), sync_symbols)) > least_pilot_share) ||
           pilots_agree(agreement_anywhere);
}

/// Whether each pilot has about the phase of the one before, which holds through fading too.
bool frame_demodulator::pilots_agree(double least) const
{
    const size_t pilots = d_products.size() - sync_symbols;
    double agreement = 0;
    for (size_t i = sync_symbols; i < d_products.size(); ++i) {
        const auto step = std::complex<double>(d_products[i]) *
                          std::conj(std::complex<double>(d_products[i - 1]));
        agreement += step.real() / (std::abs(step) + 1e-60);
    }
    return pilots >= least_pilots && agreement > least * double(pilots);
}

/// Fits the gain to d_products, and measures the noise that is left.
void frame_demodulator::track_gain(double freedom_taken)
{
    const size_t count = d_products.size();
    d_gain.fit(d_products, d_format.known_positions, d_noise);
    double error = 0;
    double power = 1e-30;
    for (size_t i = 0; i < count; ++i) {
        error += std::norm(d_products[i] - d_gain.gains()[i]);
        power += std::norm(d_gain.gains()[i]);
    }
    d_power = power / double(count);
    const double freedom = double(count) - d_gain.degrees_of_freedom() - freedom_taken;
    d_noise = std::clamp(error / d_power / std::max(freedom, double(count) / 4), least_noise, 1e3);
}

/// One step, on the first `count` known symbols. Returns what timing_estimator::update does.
double frame_demodulator::correct_timing(size_t count)
{
    sample_known(count);
    track_gain(1);
    d_raw_noise = d_noise;
    d_lateness.resize(d_received.size());
    d_slopes.resize(d_received.size());
    filter_known(d_slope, d_slopes);
    for (size_t i = 0; i < d_received.size(); ++i) {
        const sample error = d_received[i] - d_gain.gains()[i] * d_format.known[i];
        d_lateness[i] = std::real(std::conj(d_slopes[i]) * error) / float(d_power);
    }
    return d_timing.update(d_lateness, d_format.known_positions, d_noise);
}

/// Samples every symbol, and then fits the tones, the echoes and the gain in turn.
void frame_demodulator::clean(bool look_for_tones, bool follows)
{
    const std::vector<int>& positions = d_format.known_positions;
    const int last = d_format.frame_symbols + ahead;
    sample* y = d_sampled.data() + padding + behind;
    d_matched.run(d_baseband.data(), time_of(-behind), time_of(1) - time_of(0), behind + last,
                  y - behind);
    d_echoes.begin_frame(follows);
    if (d_echoes.any()) { // those of the last frame
        d_noise = std::min(d_noise, d_last_noise);
        equalise(0);
    }

    d_errors.resize(positions.size());
    double tone_freedom = 0;
    const auto settle_tones = [&] {
        const double weakest = d_format.harmless_noise * d_power;
        do {
            tone_freedom = d_tones.refine(d_errors, positions, d_noise, d_power, d_timing.drift(),
                                          y, -behind, last);
        } while (look_for_tones && d_tones.find_weak(d_errors, positions, y, d_noise, weakest));
    };
    for (int round = 0, rounds = 1; round < rounds; ++round) {
        const bool had_echoes = d_echoes.any();
        for (size_t i = 0; i < positions.size(); ++i)
            d_errors[i] = y[positions[i]] - d_gain.gains()[i] * d_format.known[i];
        if (!had_echoes) // what is left of a tone would pass for one
            settle_tones();
        d_echoes.fit(cleaned(), positions, d_power, d_errors);
        if (d_echoes.any() && !(follows && had_echoes))
            rounds = 3; // the first fit was to symbols that still held the echoes
        if (had_echoes && round == rounds - 1) // and echoes would drown it
            settle_tones();
        equalise(tone_freedom);
    }
    d_echoes.end_frame();
    d_last_noise = d_noise;
}

/// The frame's first symbol, after the equaliser if there are echoes.
sample* frame_demodulator::cleaned()
{
    return (d_echoes.any() ? d_equalised : d_sampled).data() + padding + behind;
}

/// Undoes the echoes, if there are any, and fits the gain again.
void frame_demodulator::equalise(double tone_freedom)
{
    if (d_echoes.any()) {
        d_equaliser.design(d_echoes.echoes(), d_noise);
        d_equaliser.apply(d_sampled.data() + padding, int(d_sampled.size()) - 2 * padding,
                          d_equalised.data() + padding);
    }
    const sample* y = cleaned();
    for (size_t i = 0; i < d_products.size(); ++i)
        d_products[i] = y[d_format.known_positions[i]] * std::conj(d_format.known[i]);
    track_gain(1 + tone_freedom + d_echoes.degrees_of_freedom());
}

/// Between two pilots, the inverse of the gain is taken to change linearly.
WITH_AVX2 void frame_demodulator::write_data()
{
    const sample* y = cleaned();
    const auto inverse = [&](size_t i) {
        const sample gain = d_gain.gains()[i];
        return std::conj(gain) / std::max(std::norm(gain), float(d_power) * deepest_fade);
    };
    const int spacing = d_format.pilot_spacing;
    sample* out = d_data.data();
    sample to = inverse(sync_symbols - 1);
    for (size_t pilot = sync_symbols; pilot < d_format.known.size(); ++pilot, out += spacing) {
        const sample from = std::exchange(to, inverse(pilot));
        const sample step = (to - from) / float(spacing + 1);
        const sample* in = y + d_format.known_positions[pilot - 1] + 1;
        for (int i = 0; i < spacing; ++i)
            out[i] = (from + float(i + 1) * step) * in[i];
    }
}

/// Gives the gain the next frame's sync word too, as far as it was sampled.
void frame_demodulator::look_ahead()
{
    if (d_echoes.any()) // the equaliser has not seen what follows those symbols
        return;
    const sample* y = cleaned() + d_format.frame_symbols;
    std::vector<sample> products(ahead);
    for (int i = 0; i < ahead; ++i)
        products[i] = y[i] * std::conj(d_format.known[i]);
    d_gain.look_ahead(d_products, d_format.known_positions, products);
}

/// Near zero only the gain itself changes linearly. Returns frame_measurement::gains.
std::vector<float> frame_demodulator::write_faded_data()
{
    const sample* y = cleaned();
    const int spacing = d_format.pilot_spacing;
    std::vector<float> sizes;
    sizes.reserve(d_data.size());
    for (size_t pilot = sync_symbols; pilot < d_format.known.size(); ++pilot) {
        const sample from = d_gain.gains()[pilot - 1];
        const sample step = (d_gain.gains()[pilot] - from) / float(spacing + 1);
        for (int i = 1; i <= spacing; ++i) {
            const sample gain = from + float(i) * step;
            const float power = std::max(std::norm(gain), float(d_power) * deepest_fade);
            d_data[sizes.size()] =
                y[d_format.known_positions[pilot - 1] + i] * std::conj(gain) / power;
            sizes.push_back(std::sqrt(power / float(d_power)));
        }
    }
    return sizes;
}

/// For the next frame: a mean of the last few, unless the frequency has clearly moved.
void frame_demodulator::follow_frequency()
{
    const std::vector<int>& positions = d_format.known_positions;
    const auto memory = double(std::min<uint64_t>(d_followed + 1, 6));
    if (d_gain.moves()) { // the phase leaps in a fade, so the strong parts decide
        std::complex<double> turn;
        for (size_t i = sync_symbols; i < positions.size(); ++i)
            turn += std::complex<double>(d_gain.gains()[i]) *
                    std::conj(std::complex<double>(d_gain.gains()[i - 1]));
        d_frequency += std::arg(turn) / (d_format.pilot_spacing + 1) / memory;
        return;
    }
    const size_t coherent = std::min(d_products.size(), coherent_symbols);
    const double rest = refine_frequency(d_products.data(), positions.data(), coherent);
    const bool moved = std::abs(rest) * positions[coherent - 1] > 0.3;
    d_frequency += moved ? rest : rest / memory;
}

std::optional<frame_measurement> frame_demodulator::finish()
{
    if (!std::isfinite(d_noise))
        return std::nullopt;
    d_fading = d_gain.moves() ? fading_memory : std::max(d_fading - 1, 0);
    d_toneless = d_tones.tones().empty() ? std::min(d_toneless + 1, frames_per_search) : 0;

    // Twelve pilots that are not there correlate by 0.6 once in 20,000 times.
    const size_t count = d_products.size();
    frame_measurement frame{double(d_origin) + time_of(0),
                            double(d_origin) + time_of(d_format.frame_symbols),
                            10 * std::log10(d_format.snr_per_es_n0 / d_noise),
                            d_frequency / (2 * M_PI),
                            correlation_of(d_products.data() + count - 12, 12) > 0.6,
                            {},
                            {}};
    if (d_gain.moves()) {
        look_ahead();
        frame.gains = write_faded_data();
    } else
        write_data();
    if (d_echoes.any()) {
        frame.taps.assign(d_echoes.echoes().rbegin(), d_echoes.echoes().rend());
        frame.taps[echo_estimator::reach] = 1;
    }
    for (const auto& tone : d_tones.tones()) {
        frame.tones.push_back(float((tone.frequency + d_frequency) / (2 * M_PI)));
        frame.tones.push_back(float(10 * std::log10(std::norm(tone.amplitude) / d_power)));
    }
    follow_frequency();
    return frame;
}

} // namespace gr::wiretap
