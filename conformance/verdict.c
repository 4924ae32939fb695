#include "conformance/verdict.h"

enum verdict verdict_of_breach(enum basis basis)
{
    return basis == BASIS_SHALL || basis == BASIS_USER ? VERDICT_FAIL : VERDICT_WARN;
}

enum basis basis_of_facts(struct fact_basis row, unsigned facts)
{
    if ((row.inferred & facts) != 0) {
        return BASIS_INFERRED;
    }
    return (row.lenient & facts) != 0 ? BASIS_ADVICE : BASIS_SHALL;
}

enum basis basis_weaker(enum basis a, enum basis b)
{
    static const uint8_t strength[BASIS_COUNT] = {
        [BASIS_INFERRED] = 0, [BASIS_ADVICE] = 1, [BASIS_OFFICIAL_TEST] = 2, [BASIS_USER] = 3, [BASIS_SHALL] = 4};
    return strength[a] <= strength[b] ? a : b;
}

const char *verdict_name(enum verdict verdict)
{
    static const char *const names[VERDICT_COUNT] = {"pass", "fail", "warn", "skip", "inconclusive"};
    return names[verdict];
}

const char *basis_name(enum basis basis)
{
    static const char *const names[BASIS_COUNT] = {"shall", "official-test", "inferred", "advice", "user"};
    return names[basis];
}

const char *party_name(enum party party)
{
    static const char *const names[PARTY_COUNT] = {"device", "master", "bus"};
    return names[party];
}
