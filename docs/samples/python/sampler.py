"""Sequential importance sampling. Usage: sampler.py MODEL.uai ANSWER.PR SEED SECONDS"""
import math, random, sys, time

model, answer, seed, seconds = sys.argv[1:]
deadline = time.monotonic() + 0.8 * float(seconds)
random.seed(int(seed))

words = iter(open(model).read().split()[1:])
def read_list(kind):
    return [kind(next(words)) for _ in range(int(next(words)))]
sizes = read_list(int)
scopes = [read_list(int) for _ in range(int(next(words)))]
buckets = [[] for _ in sizes]  # each factor waits for its last variable
for scope in scopes:
    table = [math.log(weight) if weight else -math.inf for weight in read_list(float)]
    buckets[max(scope, default=0)].append((scope, table))

def entry(scope, table, x):
    index = 0
    for variable in scope:
        index = index * sizes[variable] + x[variable]
    return table[index]

def log_sum(logs):
    top = max(logs)
    return top if top == -math.inf else top + math.log(sum(math.exp(log - top) for log in logs))

def draw():
    """Samples x from a proposal q, one variable at a time. Returns log f(x)/q(x), and log f(x)."""
    x, log_ratio, log_f = [], 0.0, 0.0
    for size, bucket in zip(sizes, buckets):
        logs = [sum(entry(*factor, x + [state]) for factor in bucket) for state in range(size)]
        total = log_sum(logs)
        if total == -math.inf:
            return total, total
        x += random.choices(range(size), [math.exp(log - total) for log in logs])
        log_ratio, log_f = log_ratio + total, log_f + logs[x[-1]]
    return log_ratio, log_f

total, best, due = -math.inf, -math.inf, 1
for count in range(1, 20_001):
    log_ratio, log_f = draw()
    total, best = log_sum([total, log_ratio]), max(best, log_f)  # Z = E[f/q], and Z >= any f(x)
    is_last = count == 20_000 or time.monotonic() > deadline
    if count >= due or is_last:
        with open(answer, "w") as file:
            file.write(f"PR {total - math.log(count):.9f}\nPR-LOWER {best:.9f}\n")
        due = 1.5 * count
    if is_last:
        sys.exit(3)  # an estimate, with no test of convergence
