/* `clearway batch` across machines. Rank 0 keeps the file and hands out runs; the others ask for them as they come
 * free. */
#include <mpi.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "../ledger.h"

/* A line's tag is LINE plus its status. */
enum { ASK, RUNS, FAREWELL, LINE };

static int rank, ranks;

/* MPI's own waits spin, and would take a core from the workers. */
static MPI_Status await_message(int source) {
    MPI_Status message;
    for (int has_come = 0, tries = 0; MPI_Iprobe(source, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &message), !has_come;
         tries++)
        if (tries > 8)
            nanosleep(&(struct timespec){.tv_nsec = tries < 1000 ? 50000 : 2000000}, NULL);
    return message;
}

static int ask_for_runs(void *unused, long long runs[MOST_TAKEN]) {
    (void)unused;
    int count = 0;
    if (stop_signal)
        return 0;
    MPI_Send(NULL, 0, MPI_CHAR, 0, ASK, MPI_COMM_WORLD);
    MPI_Status message = await_message(0);
    MPI_Recv(runs, MOST_TAKEN, MPI_LONG_LONG, 0, RUNS, MPI_COMM_WORLD, &message);
    MPI_Get_count(&message, MPI_LONG_LONG, &count);
    return count;
}

static void send_line(void *unused, cw_status status, const char *text, size_t size) {
    (void)unused;
    MPI_Send(text, (int)size, MPI_CHAR, 0, LINE + (int)status, MPI_COMM_WORLD);
}

static void serve(ledger *book) {
    for (int working = ranks - 1; working > 0;) {
        MPI_Status message = await_message(MPI_ANY_SOURCE);
        int size;
        MPI_Get_count(&message, MPI_CHAR, &size);
        char *text = malloc((size_t)size + 1);
        if (!text)
            MPI_Abort(MPI_COMM_WORLD, complain("out of memory"));
        MPI_Recv(text, size, MPI_CHAR, message.MPI_SOURCE, message.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        long long runs[MOST_TAKEN];
        if (message.MPI_TAG == ASK)
            MPI_Send(runs, take_from_ledger(book, runs), MPI_LONG_LONG, message.MPI_SOURCE, RUNS, MPI_COMM_WORLD);
        else if (message.MPI_TAG == FAREWELL)
            working--;
        else
            write_in_ledger(book, (cw_status)(message.MPI_TAG - LINE), size ? text : NULL, (size_t)size);
        free(text);
    }
}

/* Runs go by their numbers, so every rank must see the same problems. */
static cw_status confirm_same_problems(const experiment *e, cw_error *error) {
    unsigned long long own = (unsigned long long)e->runs;
    unsigned long long first;
    for (size_t i = 0; i < json_array_size(e->requests); i++)
        for (const char *c = json_string_value(json_array_get(e->requests, i)); *c; c++)
            own = own * 1000003 + (unsigned char)*c;
    first = own;
    MPI_Bcast(&first, 1, MPI_UNSIGNED_LONG_LONG, 0, MPI_COMM_WORLD);
    return own == first ? CW_OK : REFUSE(error, "rank %d finds other problems than rank 0", rank);
}

/* Whether all are. The first rank that is not says why. */
static bool are_all_ready(cw_status status, const cw_error *error) {
    int own = status == CW_OK ? ranks : rank;
    int first;
    MPI_Allreduce(&own, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == rank && error)
        complain("%s", error->message);
    return first == ranks;
}

static int run_rank(const experiment *e, crew *hands) {
    ledger book = {0};
    cw_error error;
    const cw_status status =
        rank == 0 ? open_ledger(e, &hands->options, ranks, ranks * hands->count, &book, &error) : CW_OK;
    if (!are_all_ready(status, NULL))
        return rank == 0 ? close_ledger(&book, status, NULL, &error) : EXIT_BAD_INPUT;
    if (rank > 0) {
        run_crew(hands, (dispatcher){ask_for_runs, send_line, NULL});
        MPI_Send(NULL, 0, MPI_CHAR, 0, FAREWELL, MPI_COMM_WORLD);
        return EXIT_DONE;
    }
    if (ranks > 1)
        serve(&book);
    else
        run_crew(hands, (dispatcher){take_from_ledger, write_in_ledger, &book});
    return close_ledger(&book, CW_OK, NULL, &error);
}

static bool has_reached_work;

/* A rank is one thread, unless more are asked for. */
static int work(worker *first) {
    has_reached_work = true;
    const int asked = first->settings->workspace.threads;
    experiment e;
    crew hands = {0};
    cw_error error;
    cw_status status = open_experiment(first->settings, &e, &error);
    if (status == CW_OK)
        status = open_crew(first, &e, asked < 1 ? 1 : asked < 1024 ? asked : 1024, &hands, &error);
    const bool is_ready = are_all_ready(status, &error) && are_all_ready(confirm_same_problems(&e, &error), &error);
    const int exit_status = is_ready ? run_rank(&e, &hands) : EXIT_BAD_INPUT;
    close_crew(&hands);
    close_experiment(&e);
    return exit_status;
}

int main(int argc, char **argv) {
    guard_json_memory();
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    catch_stop_signals();
    const bool names_command = argc > 1 && strcmp(argv[1], "batch") == 0;
    settings parsed;
    int status =
        parse_flags(&batch_command, argc - names_command, argv + names_command, &parsed) ? EXIT_DONE : EXIT_BAD_INPUT;
    if (status == EXIT_DONE && parsed.help && rank == 0) {
        printf("Run it as: mpirun -n RANKS clearway-mpi, with all that follows `clearway batch`.\n\n");

        print_help(&batch_command);
    }
    if (status == EXIT_DONE && !parsed.help)
        status = with_worker(&parsed, work);
    if (!has_reached_work)
        are_all_ready(CW_BAD_INPUT, NULL);
    json_decref(parsed.kept);
    MPI_Finalize();
    return status;
}
