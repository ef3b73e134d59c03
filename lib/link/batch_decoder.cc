#include "batch_decoder.h"

#include "coding/checks.h"

#include <atomic>
#include <future>

namespace gr::wiretap
{

void batch_decoder::check(const decoder_options& options, int threads)
{
    in_range("list_size", options.list_size, 1, max_list_size);
    in_range("threads", threads, 1, 256);
}

void batch_decoder::decode(const std::complex<float>* y, const std::complex<float>* gain,
                           size_t frames, const decoder_options& options, int threads,
                           uint8_t* messages, decoded* results)
{
    check(options, threads);
    const size_t workers = std::min(size_t(threads), frames);
    while (d_decoders.size() < workers)
        d_decoders.push_back(std::make_unique<frame_decoder>(d_code));

    const size_t symbols = d_code->spec.block_length;
    const size_t bits = d_code->spec.message_bits;
    std::atomic<size_t> next{0};
    const auto work = [&](frame_decoder* decoder) {
        for (size_t f = next++; f < frames; f = next++)
            results[f] =
                decoder->decode(y + f * symbols, gain != nullptr ? gain + f * symbols : nullptr,
                                results[f].snr_db, options, messages + f * bits);
    };
    std::vector<std::future<void>> helpers;
    for (size_t w = 1; w < workers; ++w)
        helpers.push_back(std::async(std::launch::async, work, d_decoders[w].get()));
    if (workers > 0)
        work(d_decoders[0].get());
    for (auto& helper : helpers)
        helper.get();
}

} // namespace gr::wiretap
