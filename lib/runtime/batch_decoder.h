// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/quick_decoder.h"
#include "helper_thread.h"

#include <atomic>

namespace gr::wiretap
{

/// Decodes whatever frames it is given on several threads, each into its own place. The results do
/// not depend on the threads, nor on how a stream is cut into batches.
class batch_decoder
{
public:
    explicit batch_decoder(layout::sptr code) : d_code(std::move(code)) {}

    /// Without an account, no frame is denied a list.
    void decode(const frame_batch& batch, const decoding_plan& plan, int threads,
                list_account* account = nullptr);

    /// Helper threads otherwise wait for the next call, and would be missing after a fork.
    void end_threads() { d_helpers.clear(); }

private:
    class worker
    {
    public:
        explicit worker(const layout::sptr& code) : d_code(code), d_quick(code), d_lists(code) {}

        /// Takes frames from `next` on, `group` at a time, until there are none left.
        void work(const frame_batch& batch, const decoding_plan& plan, std::atomic<size_t>& next,
                  size_t group, list_account* account);
        void run_lists(const frame_batch& batch, size_t frame, const decoding_plan& plan, int tried,
                       list_account* account);

    private:
        layout::sptr d_code;
        quick_decoder d_quick;
        frame_decoder d_lists;
    };

    void run_workers(const frame_batch& batch, const decoding_plan& plan, int threads,
                     bool short_lists_only);

    layout::sptr d_code;
    std::vector<std::unique_ptr<worker>> d_workers;
    std::vector<std::unique_ptr<helper_thread>> d_helpers;
};

} // namespace gr::wiretap
