/* The round loop by hand, with no checks, 32-bit indices and unsorted inboxes: the speed limit. */
#include <stdint.h>

typedef struct { int32_t next, port; int64_t value; } Letter;
typedef struct { int32_t target, back; } Arc;
typedef struct {
    int64_t n, source, dense_rounds, want_digest, messages;
    uint64_t digest;
    int32_t *ids, *first;
    Arc *arcs;
    int64_t *weight, *state, *parent;
    int32_t *heads, *lists; /* two halves each: this round's and the next's */
    Letter *logs;
} Net;
enum { FLOOD, RELAX, DENSE };
#define FAR (1LL << 62)

static uint64_t mix(uint64_t seed, uint64_t value) {
    uint64_t x = seed + (value + 1) * 0x9E3779B97F4A7C15ULL;
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL;
    return (x ^ (x >> 31)) >> 2;
}

#define SWAP(a, b) { __typeof__(a) kept = a; a = b; b = kept; }
#define SEND_ALL(v, payload, skip)                                      \
    for (int32_t a = first[v], end = first[v + 1]; a < end; a++) {      \
        if (a - first[v] == (skip)) continue;                           \
        Arc arc = arcs[a];                                              \
        int32_t head = heads_out[arc.target];                           \
        if (!head) next[waiting++] = arc.target;                        \
        out[++sent] = (Letter){head, arc.back, payload};                \
        heads_out[arc.target] = sent;                                   \
    }
#define EACH_LETTER(head) for (const Letter *l = in + (head); l != in; l = in + l->next)

static inline __attribute__((always_inline)) void run(Net *net, const int rule) {
    const int32_t n = net->n, *restrict first = net->first;
    const Arc *restrict arcs = net->arcs;
    int64_t *restrict state = net->state;
    int32_t *heads_in = net->heads, *heads_out = heads_in + n;
    int32_t *active = net->lists, *next = active + n, waiting = 0, sent = 0;
    Letter *in = net->logs, *out = in + first[n] + 1;

    for (int32_t v = 0; v < n; v++) {
        state[v] = v == net->source ? 0 : FAR;
        if (rule == FLOOD) net->parent[v] = -1;
        if (rule == DENSE || v == net->source) SEND_ALL(v, net->ids[v] & 0xFFFF, -1)
    }
    for (int64_t round = 1; waiting; round++) {
        int32_t count = waiting;
        net->messages += sent;
        SWAP(in, out) SWAP(heads_in, heads_out) SWAP(active, next)
        waiting = sent = 0;
        for (int32_t i = 0; net->want_digest && i < count; i++) {
            int32_t v = active[i];
            EACH_LETTER(heads_in[v]) {
                uint64_t code = mix(round - 1, net->ids[arcs[first[v] + l->port].target]);
                net->digest += mix(mix(mix(code, net->ids[v]), 0), l->value);
            }
        }
        for (int32_t i = 0; i < count; i++) {
            int32_t v = active[i], head = heads_in[v];
            heads_in[v] = 0;
            if (rule == FLOOD && state[v] == FAR) {
                int32_t parent = in[head].port;
                int64_t depth = state[v] = in[head].value + 1;
                EACH_LETTER(head) if (l->port < parent) parent = l->port;
                net->parent[v] = parent;
                SEND_ALL(v, depth, parent)
            } else if (rule == RELAX) {
                int64_t best = state[v];
                EACH_LETTER(head) {
                    int64_t offered = l->value + net->weight[first[v] + l->port];
                    if (offered < best) best = offered;
                }
                if (best < state[v]) {
                    state[v] = best;
                    SEND_ALL(v, best, -1)
                }
            } else if (rule == DENSE) {
                int64_t total = 0;
                EACH_LETTER(head) total += l->value;
                if (round < net->dense_rounds) SEND_ALL(v, total & 0xFFFF, -1)
            }
        }
    }
}

void flood(Net *net) { run(net, FLOOD); }
void relax(Net *net) { run(net, RELAX); }
void dense(Net *net) { run(net, DENSE); }
