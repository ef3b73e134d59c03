// SPDX-License-Identifier: GPL-3.0-or-later
#include "air_model.h"

#include "coding/checks.h"

namespace gr::wiretap
{
namespace
{

constexpr int sinc_reach = 15;

/// Flat over the band that the pulse takes at two samples per symbol.
double windowed_sinc(double time)
{
    if (std::abs(time) >= sinc_reach)
        return 0;
    const double angle = M_PI * time / sinc_reach;
    const double window = 0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle);
    return time == 0 ? 1 : window * std::sin(M_PI * time) / (M_PI * time);
}

const air_faults& checked(const air_faults& faults, int sps)
{
    in_range("gain_db", faults.gain_db, -150.0, 150.0);
    in_range("phase", faults.phase, -1e3, 1e3);
    in_range("delay", faults.delay, 0.0, 1e6);
    in_range("frequency_offset", faults.frequency_offset, -0.5, 0.5);
    in_range("clock_ppm", faults.clock_ppm, -1e4, 1e4);
    in_range("linewidth", faults.linewidth, 0.0, 1e-2);
    in_range("dc_db", faults.dc_db.value_or(0), -200.0, 60.0);
    in_range("echo_db", faults.echo_db.value_or(-1), -200.0, -0.1);
    in_range("echo_delay", faults.echo_delay, 0.0, 100.0);
    in_range("echo_phase", faults.echo_phase, -1e3, 1e3);
    in_range("dropout_interval", faults.dropout_interval, 0.0, 1e15);
    in_range("dropout_length", faults.dropout_length, 0.0, 1e15);
    for (const air_tone& tone : faults.tones) {
        in_range("a tone's power_db", tone.power_db, -200.0, 60.0);
        in_range("a tone's frequency", tone.frequency, -sps / 2.0, sps / 2.0);
    }
    in_range("carrier_leak_db", faults.carrier_leak_db.value_or(0), -200.0, 60.0);
    for (const air_echo& echo : faults.echoes) {
        in_range("an echo's power_db", echo.power_db, -200.0, -0.1);
        in_range("an echo's delay", echo.delay, -100.0, 100.0);
        in_range("an echo's phase", echo.phase, -1e3, 1e3);
    }
    in_range("iq_gain_db", faults.iq_gain_db, -20.0, 20.0);
    in_range("iq_phase", faults.iq_phase, -1.0, 1.0);
    in_range("backoff_db", faults.backoff_db.value_or(0), -20.0, 100.0);
    in_range("doppler", faults.doppler, 0.0, 0.01);
    return faults;
}

double amplitude(std::optional<double> db) { return db ? std::pow(10.0, *db / 20) : 0; }

std::complex<double> gain_of(const air_echo& echo)
{
    return std::polar(amplitude(echo.power_db), echo.phase);
}

/// Of the direct path and its echoes. Paths less than a symbol apart add partly in amplitude.
double total_power(const std::vector<air_echo>& echoes)
{
    double power = 1;
    for (size_t i = 0; i < echoes.size(); ++i) {
        const std::complex<double> gain = gain_of(echoes[i]);
        power += std::norm(gain);
        power += 2 * gain.real() * raised_cosine(echoes[i].delay);
        for (size_t j = 0; j < i; ++j)
            power += 2 * (gain * std::conj(gain_of(echoes[j]))).real() *
                     raised_cosine(echoes[i].delay - echoes[j].delay);
    }
    if (power < 1e-6)
        throw std::invalid_argument("the echoes cancel the signal");
    return power;
}

} // namespace

air_model::air_model(const burst_format& format, const air_faults& faults,
                     std::optional<uint64_t> seed)
    : d_faults(checked(faults, format.sps)),
      d_sps(format.sps),
      d_interpolator(windowed_sinc, sinc_reach, 512),
      d_signal_power(std::pow(format.gain * amplitude(faults.gain_db), 2)),
      d_noise_power_at_0_db(d_signal_power * d_sps * format.snr_per_es_n0),
      d_dc(std::polar(std::sqrt(d_signal_power) * amplitude(faults.dc_db), 1.0)),
      d_carrier_leak(
          std::polar(std::sqrt(d_signal_power) * amplitude(faults.carrier_leak_db), 2.0)),
      d_saturation_power(std::pow(format.gain * amplitude(faults.backoff_db), 2)),
      d_noise(random_source(seed, random_source::purpose::air, 0)),
      d_walk(random_source(seed, random_source::purpose::air, 1)),
      d_durations(random_source(seed, random_source::purpose::air, 2)),
      d_fading(faults.doppler / d_sps, random_source(seed, random_source::purpose::air, 3)),
      d_phasor(std::polar(1.0, faults.phase)),
      d_turn(std::polar(1.0, 2 * M_PI * faults.frequency_offset / d_sps)),
      d_walk_deviation(std::sqrt(2 * M_PI * faults.linewidth / d_sps)),
      d_samples_to_switch(faults.dropout_interval > 0 ? 0 : INT64_MAX)
{
    lay_paths();
    double phase = 0;
    for (const air_tone& tone : faults.tones) {
        d_tones.push_back({std::polar(std::sqrt(d_signal_power) * amplitude(tone.power_db), phase),
                           std::polar(1.0, 2 * M_PI * tone.frequency / d_sps)});
        phase += double(d_tones.size()); // quadratic, so that a comb of tones is no train of pulses
    }
    d_history.resize(size_t(faults.delay * d_sps + d_latest) + d_interpolator.before() + 1);
    d_first_sample = -int64_t(d_history.size());
}

void air_model::lay_paths()
{
    std::vector<air_echo> echoes = d_faults.echoes;
    if (d_faults.echo_db)
        echoes.push_back({*d_faults.echo_db, d_faults.echo_delay, d_faults.echo_phase});
    d_direct = float(amplitude(d_faults.gain_db) / std::sqrt(total_power(echoes)));
    d_latest = d_faults.echo_delay * d_sps;
    for (const air_echo& echo : echoes) {
        d_echoes.push_back({d_direct * sample(gain_of(echo)), echo.delay * d_sps});
        d_earliest = std::min(d_earliest, echo.delay * d_sps);
        d_latest = std::max(d_latest, echo.delay * d_sps);
    }
}

/// Rapp's amplifier with p = 2: y = x / (1 + (|x|² / P_sat)²)^(1/4).
void air_model::compress(sample* samples, size_t count) const
{
    for (size_t i = 0; i < count; ++i) {
        const double drive = std::norm(samples[i]) / d_saturation_power;
        samples[i] /= float(std::sqrt(std::sqrt(1 + drive * drive)));
    }
}

sample air_model::delayed(double time) const
{
    sample sum = d_direct * d_interpolator.at(d_history.data(), time);
    for (const path& echo : d_echoes)
        sum += echo.gain * d_interpolator.at(d_history.data(), time - echo.delay);
    return sum;
}

sample air_model::next_tones()
{
    std::complex<double> sum;
    for (oscillator& tone : d_tones) {
        sum += tone.value;
        tone.value *= tone.turn;
    }
    return sample(sum);
}

/// Q becomes g (Q cos φ + I sin φ), and both branches are scaled to keep the power.
void air_model::unbalance(sample* samples, size_t count) const
{
    const double gain = amplitude(d_faults.iq_gain_db);
    const double scale = std::sqrt(2 / (1 + gain * gain));
    const auto q_from_q = float(scale * gain * std::cos(d_faults.iq_phase));
    const auto q_from_i = float(scale * gain * std::sin(d_faults.iq_phase));
    for (size_t i = 0; i < count; ++i) {
        const sample x = samples[i];
        samples[i] = {float(scale) * x.real(), q_from_q * x.imag() + q_from_i * x.real()};
    }
}

sample air_model::next_phasor()
{
    const double step = d_walk_deviation > 0 ? d_walk_deviation * d_walk.next().real() : 0;
    const auto now = d_faults.doppler > 0 ? sample(d_phasor) * d_fading.next() : sample(d_phasor);
    d_phasor *= d_turn * std::complex<double>(1 - step * step / 2, step);
    if (d_made % 64 == 0)
        d_phasor /= std::sqrt(std::norm(d_phasor));
    return now;
}

/// Exponential: the squared size of a complex Gaussian.
int64_t air_model::random_duration(double mean_symbols)
{
    return int64_t(std::norm(d_durations.next()) / 2 * mean_symbols * d_sps) + 1;
}

bool air_model::next_is_lost()
{
    if (d_samples_to_switch == 0) // not in the constructor, which may run before a fork
        d_samples_to_switch = random_duration(d_faults.dropout_interval);
    if (--d_samples_to_switch == 0) {
        d_dropping = !d_dropping;
        d_samples_to_switch =
            random_duration(d_dropping ? d_faults.dropout_length : d_faults.dropout_interval);
    }
    return d_dropping;
}

void air_model::add(const sample* samples, size_t count, double snr_db, std::vector<sample>& out)
{
    d_history.insert(d_history.end(), samples, samples + count);
    if (d_faults.backoff_db)
        compress(d_history.data() + d_history.size() - count, count);
    const size_t first = out.size();
    const auto next_time = [&] {
        return double(d_made) * (1 + d_faults.clock_ppm * 1e-6) - d_faults.delay * d_sps -
               double(d_first_sample);
    };
    for (; next_time() - d_earliest + d_interpolator.after() < double(d_history.size()); ++d_made) {
        const sample received =
            (delayed(next_time()) + d_carrier_leak) * next_phasor() + d_dc + next_tones();
        if (!next_is_lost())
            out.push_back(received);
    }
    const double deviation = std::sqrt(d_noise_power_at_0_db * std::pow(10.0, -snr_db / 10) / 2);
    d_noise.add(out.data() + first, out.size() - first, float(deviation), out.data() + first);
    if (d_faults.iq_gain_db != 0 || d_faults.iq_phase != 0)
        unbalance(out.data() + first, out.size() - first);

    const auto unused = ptrdiff_t(next_time() - d_latest) - d_interpolator.before();
    if (unused > 0) {
        d_history.erase(d_history.begin(), d_history.begin() + unused);
        d_first_sample += unused;
    }
}

void air_model::finish(double snr_db, std::vector<sample>& out)
{
    const std::vector<sample> silence(d_interpolator.after() + size_t(std::ceil(-d_earliest)));
    add(silence.data(), silence.size(), snr_db, out);
}

} // namespace gr::wiretap
