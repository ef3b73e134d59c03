// SPDX-License-Identifier: GPL-3.0-or-later
// Compiled once per instruction set, with WIRETAP_PATH naming it. Nothing here may use a template
// or inline function from outside that namespace: the linker would keep one build of it for all.
#include "coding/kernels.h"
#include "demapper.h"
#include "exact_rule.h"
#include "genie.h"
#include "list_search.h"
#include "long_list.h"
#include "min_sum_rule.h"
#include "side_by_side.h"
#include "signals.h"
#include "single_path.h"
#include "soft_demapper.h"
#include "words.h"

namespace gr::wiretap::WIRETAP_PATH
{

extern const kernels table;
const kernels table = {
    match,
    demap_fixed,
    demap_exact,
    demap_soft<fixed_llrs>,
    demap_soft<exact_llrs>,
    [](const search& job, const int16_t* llrs, word* codewords) {
        return single_path(job, llrs).run(codewords);
    },
    [](const search& job, const int16_t* llrs, int list_size, path_list& paths) {
        if (list_size > max_short_list)
            long_list<min_sum_blocks>(job, llrs, list_size).run(paths);
        else
            search_list<min_sum_rule>(job, llrs, list_size, paths);
    },
    [](const search& job, const float* llrs, int list_size, const uint32_t* coins,
       path_list& paths) {
        if (list_size > max_short_list)
            long_list<exact_blocks>(job, llrs, list_size).run(paths);
        else
            search_list<exact_rule>(job, llrs, list_size, paths, coins);
    },
    native_lanes,
    locate,
    [](const search& job, const quick_frames& frame, word* codewords) {
        return single_path(job, nullptr, &frame).run(codewords);
    },
    search_side_by_side<one_path_rule>,
    search_side_by_side<two_path_rule>,
    genie,
    transform,
    gather,
    scatter,
    count_labels<>,
    multiply,
    modulate,
    gaussian,
};

} // namespace gr::wiretap::WIRETAP_PATH
