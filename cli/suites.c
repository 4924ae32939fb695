#include "cli/suites.h"

#include "conformance/file/file_suite.h"
#include "conformance/live/live_suite.h"
#include "conformance/traffic/traffic_suite.h"
#include "conformance/waivers.h"

const struct suite suites[] = {
    {"Device descriptions: check, and test with --eds", file_check_at},
    {"Live nodes: test", live_check_at, true},
    {"Traffic: analyze", traffic_check_at},
    {"Waivers: every command that takes --waive", waiver_check_at},
    {0},
};

const char *check_mode(const struct check *check)
{
    if ((check->needs & NEEDS_STORE) != 0) {
        return "--allow-store";
    }
    if ((check->needs & NEEDS_RUN) != 0) {
        return "--allow-run";
    }
    if ((check->needs & NEEDS_MOTION) != 0) {
        return "--allow-motion";
    }
    return check->needs != NEEDS_NOTHING ? "default" : "--read-only";
}
