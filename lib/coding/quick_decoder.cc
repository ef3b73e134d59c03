// SPDX-License-Identifier: GPL-3.0-or-later
#include "quick_decoder.h"

namespace gr::wiretap
{
namespace
{

/// A pass over all the lanes takes about as long as this many frames alone.
constexpr size_t fewest_side_by_side = 4;

int16_t rounded(double value) { return int16_t(std::lround(std::min(value, double(INT16_MAX)))); }

} // namespace

quick_decoder::quick_decoder(const layout::sptr& code)
    : d_code(code), d_apart(code->length + row_padding), d_received(code), d_reader(code)
{
}

void quick_decoder::run(const frame_batch& batch, const decoding_plan& plan, int paths,
                        const std::vector<size_t>& frames, std::vector<size_t>& unsettled)
{
    d_kernels = &active_kernels();
    const size_t lanes = d_kernels->lanes;
    d_centres.resize(lanes * d_apart);
    d_weights.resize(batch.gain != nullptr ? d_centres.size() : d_weights.size());
    d_codewords.resize(lanes * d_code->frame_words());
    // Per lane: the centres and weights, the LLRs of a branch of the tree, and the codewords.
    d_scratch.resize(lanes * d_apart * (4 * sizeof(int16_t) + 1));

    for (auto next = frames.begin(); next != frames.end();) {
        d_slots.clear();
        for (; next != frames.end() && d_slots.size() < lanes / paths; ++next)
            if (!load(batch, *next, paths))
                unsettled.push_back(*next);
        if (!d_slots.empty())
            search_slots(batch, paths);
        for (size_t s = 0; s < d_slots.size(); ++s) {
            const size_t frame = d_slots[s].frame;
            if (settles(plan, int(s) * paths, paths)) {
                d_reader.write(batch.messages + frame * d_code->spec.message_bits);
                batch.results[frame].ok = !d_slots[s].silent;
            } else {
                unsettled.push_back(frame);
            }
        }
    }
}

/// Puts a frame into the first of the next `paths` lanes, unless its samples are not finite.
bool quick_decoder::load(const frame_batch& batch, size_t frame, int paths)
{
    const size_t start = frame * d_code->spec.block_length;
    const bool fades = batch.gain != nullptr;
    d_received.load(batch.y + start, fades ? batch.gain + start : nullptr);
    if (!d_received.finite())
        return false;
    double& snr_db = batch.results[frame].snr_db;
    if (std::isnan(snr_db))
        snr_db = d_received.estimate_snr_db();

    const observation seen = d_received.at(snr_db);
    const float units = d_received.units_per_nat(snr_db);
    const size_t lane = d_slots.size() * paths;
    d_kernels->locate(seen, units, &d_centres[lane * d_apart],
                      fades ? &d_weights[lane * d_apart] : nullptr);
    d_flat_weight[lane] = rounded(double(weight_unit) * units * (seen.gain_scale + seen.nu));
    d_bonus[lane] = rounded(0.64 * units);
    d_slots.push_back({frame, units, d_received.silent()});
    return true;
}

void quick_decoder::copy_lane(size_t from, size_t to, bool fades)
{
    std::copy_n(&d_centres[from * d_apart], d_apart, &d_centres[to * d_apart]);
    if (fades)
        std::copy_n(&d_weights[from * d_apart], d_apart, &d_weights[to * d_apart]);
    d_flat_weight[to] = d_flat_weight[from];
    d_bonus[to] = d_bonus[from];
}

void quick_decoder::search_slots(const frame_batch& batch, int paths)
{
    const bool fades = batch.gain != nullptr;
    const kernels& active = *d_kernels;
    const search job{d_code->spec.levels, d_code->length, d_code->decoder_trees.data(),
                     d_code->frozen_codeword.data(), d_scratch.data()};
    const auto from = [&](size_t lane) {
        return quick_frames{&d_centres[lane * d_apart],
                            fades ? &d_weights[lane * d_apart] : nullptr, d_apart,
                            &d_flat_weight[lane], &d_bonus[lane]};
    };
    if (paths == 2) {
        // An idle lane of zeros would be all ties, and slow the others down.
        for (size_t lane = 1; lane < size_t(active.lanes); ++lane)
            if (lane % 2 == 1 || lane / 2 >= d_slots.size())
                copy_lane(lane - 1, lane, fades);
        active.quick_pairs(job, from(0), d_codewords.data(), d_margins.data());
    } else if (d_slots.size() >= fewest_side_by_side) {
        quick_frames all = from(0);
        const size_t next = d_slots.back().frame + 1;
        const size_t symbols = d_code->spec.block_length;
        all.upcoming = reinterpret_cast<const char*>(batch.y + next * symbols);
        all.upcoming_bytes =
            std::min(batch.frames - next, d_slots.size()) * symbols * sizeof *batch.y;
        active.quick_singles(job, all, d_codewords.data(), d_margins.data());
    } else {
        for (size_t lane = 0; lane < d_slots.size(); ++lane)
            d_margins[lane] = int16_t(
                active.quick_alone(job, from(lane), &d_codewords[lane * d_code->frame_words()]));
    }
}

/// Whether the frame whose paths start in this lane needs no more. The reader then holds it.
bool quick_decoder::settles(const decoding_plan& plan, int lane, int paths)
{
    const int best = d_margins[lane] < 0 ? lane + 1 : lane;
    const auto passes = [&](size_t path) {
        return d_reader.read(&d_codewords[path * d_code->frame_words()]);
    };
    return plan.trusts(paths, float(d_margins[best]) / d_slots[lane / paths].units_per_nat) &&
           (passes(best) || (paths == 2 && passes(best ^ 1)));
}

} // namespace gr::wiretap
