// SPDX-License-Identifier: GPL-3.0-or-later
#include "batch_decoder.h"

#include "coding/checks.h"

#include <future>
#include <numeric>

namespace gr::wiretap
{

void batch_decoder::decode(const frame_batch& batch, const decoding_plan& plan, int threads,
                           list_account* account)
{
    in_range("threads", threads, 1, 256);
    const bool rationed = account != nullptr && account->limited() && plan.grows_long();
    run_workers(batch, plan, threads, rationed);
    // The account is kept in the order of the frames, so one thread runs its lists.
    for (size_t f = 0; rationed && f < batch.frames; ++f) {
        if (batch.results[f].denied && account->affords(plan.after(usual_list)))
            d_workers[0]->run_lists(batch, f, plan, usual_list, account);
        account->earn(batch.results[f].ok);
    }
}

void batch_decoder::run_workers(const frame_batch& batch, const decoding_plan& plan, int threads,
                                bool short_lists_only)
{
    const size_t workers = std::min(size_t(threads), batch.frames);
    while (d_workers.size() < workers)
        d_workers.push_back(std::make_unique<worker>(d_code));
    while (d_helpers.size() + 1 < workers)
        d_helpers.push_back(std::make_unique<helper_thread>());

    // A group may leave lanes empty, if a thread would otherwise be idle.
    const size_t group =
        std::min(quick_decoder::group_size(1), (batch.frames + threads - 1) / threads);
    std::atomic<size_t> next{0};
    std::vector<std::future<void>> shares;
    for (size_t w = 0; w < workers; ++w) {
        const auto share = [&, w] {
            list_account nothing(0);
            d_workers[w]->work(batch, plan, next, group, short_lists_only ? &nothing : nullptr);
        };
        shares.push_back(w == 0 ? std::async(std::launch::deferred, share)
                                : d_helpers[w - 1]->run(share));
    }
    // All must end before an exception may leave this scope.
    for (auto& share : shares)
        share.wait();
    for (auto& share : shares)
        share.get();
}

void batch_decoder::worker::work(const frame_batch& batch, const decoding_plan& plan,
                                 std::atomic<size_t>& next, size_t group, list_account* account)
{
    if (batch.log_likelihoods != nullptr || !plan.starts_quickly() ||
        !quick_decoder::suits(*d_code)) {
        for (size_t f = next++; f < batch.frames; f = next++)
            run_lists(batch, f, plan, 0, account);
        return;
    }
    const size_t pairs = quick_decoder::group_size(2);
    std::vector<size_t> taken;
    std::vector<size_t> for_pairs;
    std::vector<size_t> for_lists;
    for (bool more = true; more;) {
        const size_t first = std::min(next.fetch_add(group), batch.frames);
        taken.resize(std::min(group, batch.frames - first));
        std::iota(taken.begin(), taken.end(), first);
        more = first + group < batch.frames;
        d_quick.run(batch, plan, 1, taken, plan.last() > 2 ? for_pairs : for_lists);

        // Frames wait for a full group of pairs only while this batch has more to come.
        const auto waiting = ptrdiff_t(more ? for_pairs.size() % pairs : 0);
        taken.assign(for_pairs.begin(), for_pairs.end() - waiting);
        for_pairs.erase(for_pairs.begin(), for_pairs.end() - waiting);
        d_quick.run(batch, plan, 2, taken, for_lists);
        for (const size_t f : for_lists)
            run_lists(batch, f, plan, 1, account);
        for_lists.clear();
    }
}

void batch_decoder::worker::run_lists(const frame_batch& batch, size_t frame,
                                      const decoding_plan& plan, int tried, list_account* account)
{
    decoded& result = batch.results[frame];
    const size_t start = frame * d_code->spec.block_length;
    if (batch.log_likelihoods != nullptr)
        d_lists.load(batch.log_likelihoods + frame * d_code->length * d_code->points(), plan);
    else
        d_lists.load(batch.y + start, batch.gain != nullptr ? batch.gain + start : nullptr,
                     result.snr_db, plan);
    result =
        d_lists.decode(plan, batch.messages + frame * d_code->spec.message_bits, tried, account);
}

} // namespace gr::wiretap
