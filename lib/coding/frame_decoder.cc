// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_decoder.h"

#include "soft_table.h"

namespace gr::wiretap
{

frame_decoder::frame_decoder(const layout::sptr& code)
    : d_code(code),
      d_received(code),
      d_search(code, code->decoder_trees),
      d_reader(code),
      d_frame(code->frame_words())
{
}

frame_decoder& frame_decoder::load(const std::complex<float>* y, const std::complex<float>* gain,
                                   double snr_db, const decoding_plan& plan)
{
    d_received.load(y, gain);
    d_valid = d_received.finite();
    d_silent = d_received.silent();
    d_snr_db = d_valid && std::isnan(snr_db) ? d_received.estimate_snr_db() : snr_db;
    if (d_valid && plan.exact())
        d_search.demap_exact(d_received.at(d_snr_db));
    else if (d_valid)
        d_search.demap_fixed(d_received.at(d_snr_db), d_received.units_per_nat(d_snr_db));
    return *this;
}

frame_decoder& frame_decoder::load(const float* log_likelihoods, const decoding_plan& plan)
{
    d_valid = valid_likelihoods(*d_code, log_likelihoods);
    d_silent = says_nothing(*d_code, log_likelihoods);
    d_snr_db = NAN;
    if (d_valid)
        d_search.demap_soft(log_likelihoods, plan.exact());
    return *this;
}

decoded frame_decoder::decode(const decoding_plan& plan, uint8_t* message, int tried,
                              list_account* account)
{
    decoded result{false, d_snr_db};
    if (!d_valid) {
        std::fill_n(message, d_code->spec.message_bits, 0);
        return result;
    }
    for (int list_size = plan.after(tried); !result.denied;) {
        if (account != nullptr)
            account->spend(list_size);
        float lead = 0;
        const bool passed = read_first_that_passes(search(list_size, plan.exact()), lead);
        result.ok = passed && !is_hollow(plan);
        if (list_size == plan.last() || (passed && plan.trusts(list_size, d_search.margin(), lead)))
            break;
        list_size = plan.after(list_size);
        result.denied = account != nullptr && !account->affords(list_size);
    }
    d_reader.write(message);
    return result;
}

void frame_decoder::list(const decoding_plan& plan, const candidate_list& out)
{
    const ptrdiff_t bits = d_code->spec.message_bits;
    const ptrdiff_t length = d_code->length;
    std::fill_n(out.messages, plan.last() * bits, 0);
    std::fill_n(out.metrics, plan.last(), INFINITY);
    std::fill_n(out.ok, plan.last(), false);
    if (out.labels != nullptr)
        std::fill_n(out.labels, plan.last() * length, 0);
    const int survivors = d_valid ? search(plan.last(), plan.exact()) : 0;
    for (int rank = 0; rank < survivors; ++rank) {
        d_search.survivor(rank, d_frame.data());
        if (out.labels != nullptr)
            d_code->write_labels(d_frame.data(), out.labels + rank * length);
        out.metrics[rank] = d_search.metric(rank);
        out.ok[rank] = d_reader.read(d_frame.data()) && !is_hollow(plan);
        d_reader.write(out.messages + rank * bits);
    }
}

/// Whether the path just read passes only for want of signal: where all paths tie, zeros win.
bool frame_decoder::is_hollow(const decoding_plan& plan) const
{
    return d_silent || (!plan.exact() && d_search.margin() == 0 && d_reader.read_zeros());
}

/// Returns the number of survivors.
int frame_decoder::search(int list_size, bool exact)
{
    const word* cosets = d_code->frozen_codeword.data();
    return list_size == 1 && !exact ? d_search.run_single(cosets)
                                    : d_search.run_list(cosets, list_size);
}

/// If none passes, the reader is left with the likeliest.
bool frame_decoder::read_first_that_passes(int survivors, float& lead)
{
    for (int rank = 0; rank < survivors; ++rank) {
        d_search.survivor(rank, d_frame.data());
        if (d_reader.read(d_frame.data())) {
            lead = d_search.metric(survivors - 1) - d_search.metric(rank);
            return true;
        }
    }
    d_search.survivor(0, d_frame.data());
    return d_reader.read(d_frame.data());
}

} // namespace gr::wiretap
