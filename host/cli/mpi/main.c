/* `clearway-mpi` runs a batch across machines. Rank 0 writes the results file and hands out runs. The other ranks ask
 * for runs whenever they are idle. A run is one problem, planner configuration and seed. */
#include <mpi.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "../batch/results_file.h"
#include "../commands/commands.h"
#include "../flags/help.h"
#include "../flags/parser.h"

/* The message tags. A result line's tag is LINE plus its status. */
enum { ASK, RUNS, FINISHED, LINE };

/* A waiting rank sleeps longer as time passes. Short sleeps answer sooner, and long ones use less CPU. */
enum { BUSY_POLLS = 8, SHORT_SLEEP_POLLS = 1000, SHORT_SLEEP_NS = 50000, LONG_SLEEP_NS = 2000000 };
enum { HASH_MULTIPLIER = 1000003 };

static int rank, ranks;

/* Polls, because MPI's blocking calls spin and would take a core from the workers. */
static MPI_Status await_message(int source) {
    MPI_Status message;
    for (int polls = 0;; polls++) {
        int has_come = 0;
        MPI_Iprobe(source, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &message);
        if (has_come)
            return message;
        if (polls > BUSY_POLLS)
            nanosleep(&(struct timespec){.tv_nsec = polls < SHORT_SLEEP_POLLS ? SHORT_SLEEP_NS : LONG_SLEEP_NS}, NULL);
    }
}

static int ask_for_runs(void *unused, long long runs[MAX_TAKEN]) {
    (void)unused;
    int count = 0;
    if (stop_signal)
        return 0;
    MPI_Send(NULL, 0, MPI_CHAR, 0, ASK, MPI_COMM_WORLD);
    MPI_Status message = await_message(0);
    MPI_Recv(runs, MAX_TAKEN, MPI_LONG_LONG, 0, RUNS, MPI_COMM_WORLD, &message);
    MPI_Get_count(&message, MPI_LONG_LONG, &count);
    return count;
}

static void send_line(void *unused, cw_status status, const char *text, size_t size) {
    (void)unused;
    MPI_Send(text, (int)size, MPI_CHAR, 0, LINE + (int)status, MPI_COMM_WORLD);
}

static void serve(results_file *results) {
    for (int working = ranks - 1; working > 0;) {
        MPI_Status message = await_message(MPI_ANY_SOURCE);
        int size;
        MPI_Get_count(&message, MPI_CHAR, &size);
        char *text = malloc((size_t)size + 1);
        if (!text)
            MPI_Abort(MPI_COMM_WORLD, print_error("out of memory"));
        MPI_Recv(text, size, MPI_CHAR, message.MPI_SOURCE, message.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        long long runs[MAX_TAKEN];
        if (message.MPI_TAG == ASK)
            MPI_Send(runs, take_pending_runs(results, runs), MPI_LONG_LONG, message.MPI_SOURCE, RUNS, MPI_COMM_WORLD);
        else if (message.MPI_TAG == FINISHED)
            working--;
        else
            append_result(results, (cw_status)(message.MPI_TAG - LINE), size ? text : NULL, (size_t)size);
        free(text);
    }
}

/* Runs are sent by number, so every rank must see the same problems. This compares a hash of their names. */
static cw_status confirm_same_problems(const experiment *batch, cw_error *error) {
    unsigned long long own = (unsigned long long)batch->runs;
    unsigned long long first;
    for (size_t i = 0; i < json_array_size(batch->requests); i++)
        for (const char *c = json_string_value(json_array_get(batch->requests, i)); *c; c++)
            own = own * HASH_MULTIPLIER + (unsigned char)*c;
    first = own;
    MPI_Bcast(&first, 1, MPI_UNSIGNED_LONG_LONG, 0, MPI_COMM_WORLD);
    return own == first ? CW_OK : REFUSE(error, "rank %d does not find the same problems as rank 0", rank);
}

/* Returns whether every rank's status is CW_OK. The lowest rank that failed prints its error, unless that is NULL. */
static bool are_all_ready(cw_status status, const cw_error *error) {
    int own = status == CW_OK ? ranks : rank;
    int first;
    MPI_Allreduce(&own, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == rank && error)
        print_error("%s", error->message);
    return first == ranks;
}

static int run_rank(const experiment *batch, runner *pool) {
    results_file results = {0};
    cw_error error;
    const cw_status status =
        rank == 0 ? open_results_file(batch, &pool->options, ranks, ranks * pool->count, &results, &error) : CW_OK;
    if (!are_all_ready(status, NULL))
        return rank == 0 ? close_results_file(&results, status, NULL, &error) : EXIT_BAD_INPUT;
    if (rank > 0) {
        run_all(pool, (dispatcher){ask_for_runs, send_line, NULL});
        MPI_Send(NULL, 0, MPI_CHAR, 0, FINISHED, MPI_COMM_WORLD);
        return EXIT_DONE;
    }
    if (ranks > 1)
        serve(&results);
    else
        run_all(pool, (dispatcher){take_pending_runs, append_result, &results});
    return close_results_file(&results, CW_OK, NULL, &error);
}

static bool has_reached_work;

/* Each rank uses one thread, unless --threads asks for more. */
static int work(worker *first) {
    has_reached_work = true;
    const int asked = first->settings->workspace.threads;
    const int limited = asked < MAX_BATCH_THREADS ? asked : MAX_BATCH_THREADS;
    experiment batch;
    runner pool = {0};
    cw_error error;
    cw_status status = open_experiment(first->settings, &batch, &error);
    if (status == CW_OK)
        status = open_runner(first, &batch, asked < 1 ? 1 : limited, &pool, &error);
    const bool is_ready = are_all_ready(status, &error) && are_all_ready(confirm_same_problems(&batch, &error), &error);
    const int exit_status = is_ready ? run_rank(&batch, &pool) : EXIT_BAD_INPUT;
    close_runner(&pool);
    close_experiment(&batch);
    return exit_status;
}

int main(int argc, char **argv) {
    guard_json_memory();
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    catch_stop_signals();
    const int skipped_words = argc > 1 && strcmp(argv[1], "batch") == 0 ? 1 : 0;
    settings parsed;
    int status =
        parse_flags(&batch_command, argc - skipped_words, argv + skipped_words, &parsed) ? EXIT_DONE : EXIT_BAD_INPUT;
    if (status == EXIT_DONE && parsed.help && rank == 0) {
        printf("Run it as: mpirun -n RANKS clearway-mpi, followed by the arguments of `clearway batch`.\n\n");

        print_help(&batch_command);
    }
    if (status == EXIT_DONE && !parsed.help)
        status = with_worker(&parsed, work);
    if (!has_reached_work)
        are_all_ready(CW_BAD_INPUT, NULL);
    json_decref(parsed.owned_json);
    MPI_Finalize();
    return status;
}
