/* The gradebook. In a round, pairs of students join a second course, hand in their spare
 * submission, get a grade and drop the course, so the data ends as it began.
 *
 * By hand, the foreign keys guard everything but SameGradeForPair. The two operations that could
 * break that fact lock the submission. */
#include "../workload.h"

#include "gradebook.h"
#include "searched.h"
#include "serial_gradebook.h"

DEFINE_LIBRARY(gradebook);
DEFINE_LIBRARY(searched);
DEFINE_LIBRARY(serial_gradebook);

enum {
    COURSES = 20,
    GRADES = 5
};

/* ---- Arguments ---- */

static int64_t second_course(int64_t pair)
{
    return (pair + 1) % COURSES + 1;
}

static void choose_student(int64_t serial, int64_t size, int64_t *arguments)
{
    int64_t pair = permute(serial / 2, size);
    arguments[0] = second_course(pair);
    arguments[1] = 2 * pair + serial % 2 + 1;
}

static void choose_submission(int64_t serial, int64_t size, int64_t *arguments)
{
    int64_t pair = permute(serial, size);
    arguments[0] = second_course(pair);
    arguments[1] = 2 * pair + 1;
    arguments[2] = 2 * pair + 2;
    arguments[3] = 4 * pair + 4;
}

/* What is refused is a second grade for a submission in the pair's first course. */
static void choose_grade(int64_t serial, int64_t size, int64_t *arguments)
{
    int64_t pair = permute(serial, size);
    arguments[0] = is_to_be_refused(serial) ? pair % COURSES + 1 : second_course(pair);
    arguments[1] = 2 * pair + serial % 2 + 1;
    arguments[2] = 4 * pair + (is_to_be_refused(serial) ? 1 : 4);
    arguments[3] = (arguments[2] + 1) % GRADES + 1;
}

/* The same calls, with fewer second courses. None of them is a pair's first. */
static void crowd(int64_t *arguments)
{
    arguments[0] = (arguments[0] - 1) % HOT_KEYS + 1;
}

static void choose_hot_student(int64_t serial, int64_t size, int64_t *arguments)
{
    choose_student(serial, size, arguments);
    crowd(arguments);
}

static void choose_hot_submission(int64_t serial, int64_t size, int64_t *arguments)
{
    choose_submission(serial, size, arguments);
    crowd(arguments);
}

static void choose_hot_grade(int64_t serial, int64_t size, int64_t *arguments)
{
    choose_grade(serial, size, arguments);
    if (!is_to_be_refused(serial))
        crowd(arguments);
}

static void choose_busy_student(int64_t serial, int64_t size, int64_t *arguments)
{
    (void)serial;
    (void)size;
    arguments[0] = 1;
    arguments[1] = 2;
}

/* ---- Generated, once for each library ---- */

#define DEFINE_CALLS(api)                                                                          \
    static alchemy_status api##_enroll(void *db, const int64_t *ids, uint64_t *digest)             \
    {                                                                                              \
        *digest = 0;                                                                               \
        return api##_Enroll(db, (api##_Course){ids[0]}, (api##_Student){ids[1]});                  \
    }                                                                                              \
    static alchemy_status api##_submit(void *db, const int64_t *ids, uint64_t *digest)             \
    {                                                                                              \
        *digest = 0;                                                                               \
        return api##_SubmitForPair(db, (api##_Course){ids[0]}, (api##_Student){ids[1]},            \
                                   (api##_Student){ids[2]}, (api##_Submission){ids[3]});           \
    }                                                                                              \
    static alchemy_status api##_assign(void *db, const int64_t *ids, uint64_t *digest)             \
    {                                                                                              \
        *digest = 0;                                                                               \
        return api##_AssignGrade(db, (api##_Course){ids[0]}, (api##_Student){ids[1]},              \
                                 (api##_Submission){ids[2]}, (api##_Grade){ids[3]});               \
    }                                                                                              \
    static alchemy_status api##_drop(void *db, const int64_t *ids, uint64_t *digest)               \
    {                                                                                              \
        *digest = 0;                                                                               \
        return api##_Drop(db, (api##_Course){ids[0]}, (api##_Student){ids[1]});                    \
    }

DEFINE_CALLS(gradebook)
DEFINE_CALLS(searched)
DEFINE_CALLS(serial_gradebook)

/* ---- By hand ---- */

static void delete_work(Link *link, const int64_t *ids)
{
    link_run(link, "DELETE FROM course_gradebook WHERE course = $1 AND student = $2", ids);
    link_run(link, "DELETE FROM course_work WHERE course = $1 AND student = $2", ids);
}

/* A student who is enrolled already loses their work. */
static bool enroll_by_hand(Link *link, const int64_t *ids, uint64_t *digest)
{
    static const char insert[] =
        "INSERT INTO course_roster (course, student) VALUES ($1, $2) ON CONFLICT DO NOTHING";
    *digest = 0;
    if (link_run(link, insert, ids))
        return true;
    link_begin(link);
    link_run(link, insert, ids);
    bool is_enrolled = link_run(link,
                                "SELECT course FROM course_roster"
                                " WHERE course = $1 AND student = $2 FOR NO KEY UPDATE",
                                ids);
    delete_work(link, ids);
    return link_end(link, is_enrolled);
}

/* Nobody may join a submission that has a grade. */
static bool submit_by_hand(Link *link, const int64_t *ids, uint64_t *digest)
{
    *digest = 0;
    link_begin(link);
    link_lock(link, "SELECT id FROM submission WHERE id = $4 FOR NO KEY UPDATE", ids);
    int64_t students = ids[1] == ids[2] ? 1 : 2;
    bool ok = link_run(link,
                       "INSERT INTO course_work (course, student, submission)"
                       " SELECT course, student, $4 FROM course_roster"
                       " WHERE course = $1 AND student IN ($2, $3) AND NOT EXISTS"
                       " (SELECT 1 FROM course_gradebook WHERE submission = $4 AND course = $1)"
                       " ON CONFLICT DO NOTHING",
                       ids) == students ||
              link_run(link,
                       "SELECT student FROM course_work"
                       " WHERE course = $1 AND student IN ($2, $3) AND submission = $4",
                       ids) == students;
    return link_end(link, ok);
}

/* Partners have the same grade or none, so one new row means that none had one. */
static bool assign_by_hand(Link *link, const int64_t *ids, uint64_t *digest)
{
    static const char grade_partners[] =
        "INSERT INTO course_gradebook (course, student, submission, grade)"
        " SELECT w.course, w.student, w.submission, $4 FROM course_work own"
        " JOIN course_work w ON w.submission = $3 AND w.course = $1"
        " WHERE own.course = $1 AND own.student = $2 AND own.submission = $3"
        " ON CONFLICT DO NOTHING";
    *digest = 0;
    link_begin(link);
    link_lock(link, "SELECT id FROM submission WHERE id = $3 FOR NO KEY UPDATE", ids);
    if (link_run(link, grade_partners, ids))
        return link_end(link, true);
    if (link_run(link,
                 "SELECT grade FROM course_gradebook"
                 " WHERE submission = $3 AND course = $1 AND grade <> $4",
                 ids))
        return link_end(link, false);
    link_run(link,
             "INSERT INTO course_work (course, student, submission) VALUES ($1, $2, $3)"
             " ON CONFLICT DO NOTHING",
             ids);
    link_run(link, grade_partners, ids);
    return link_end(link, link_run(link,
                                   "SELECT grade FROM course_gradebook"
                                   " WHERE course = $1 AND student = $2 AND submission = $3",
                                   ids));
}

static bool drop_by_hand(Link *link, const int64_t *ids, uint64_t *digest)
{
    *digest = 0;
    link_begin(link);
    delete_work(link, ids);
    link_run(link, "DELETE FROM course_roster WHERE course = $1 AND student = $2", ids);
    return link_end(link, true);
}

/* ---- The workloads ---- */

static const Operation operations[] = {
    {.name = "Enroll",
     .weight = 2,
     .choose = choose_student,
     .choose_hot = choose_hot_student,
     .generated = gradebook_enroll,
     .serialized = serial_gradebook_enroll,
     .variant = searched_enroll,
     .statements = enroll_by_hand,
     .procedure = "enroll($1, $2)",
     .may_race = true},
    {.name = "SubmitForPair",
     .weight = 1,
     .choose = choose_submission,
     .choose_hot = choose_hot_submission,
     .generated = gradebook_submit,
     .serialized = serial_gradebook_submit,
     .variant = searched_submit,
     .statements = submit_by_hand,
     .procedure = "submit($1, $2, $3, $4)",
     .may_race = true},
    {.name = "AssignGrade",
     .weight = 1,
     .choose = choose_grade,
     .choose_hot = choose_hot_grade,
     .generated = gradebook_assign,
     .serialized = serial_gradebook_assign,
     .variant = searched_assign,
     .statements = assign_by_hand,
     .procedure = "assign($1, $2, $3, $4)",
     .may_race = true},
    {.name = "Drop",
     .weight = 2,
     .choose = choose_student,
     .choose_hot = choose_hot_student,
     .generated = gradebook_drop,
     .serialized = serial_gradebook_drop,
     .variant = searched_drop,
     .statements = drop_by_hand,
     .procedure = "drop($1, $2)",
     .may_race = true},
    {0},
};

static const Operation large_drop[] = {
    {.name = "Drop",
     .weight = 1,
     .choose = choose_busy_student,
     .generated = gradebook_drop,
     .statements = drop_by_hand,
     .procedure = "drop($1, $2)",
     .may_race = true},
    {0},
};

static const char *const state[] = {
    "SELECT course, student FROM course_roster",
    "SELECT course, student, submission FROM course_work",
    "SELECT course, student, submission, grade FROM course_gradebook", NULL};

const Workload gradebook_workload = {
    .name = "gradebook",
    .title = "The gradebook",
    .library = &gradebook_api,
    .variant = &searched_api,
    .data = "gradebook",
    .procedures = "gradebook",
    .size = 2500,
    .units_per_100 = 50,
    .state = state,
    .operations = operations,
    .sides = {USUAL_SIDES, {.name = "search", .form = VARIANT}},
    .ratios = {USUAL_RATIOS,
               {.title = "search to the best",
                .side = 3,
                .against = 1 << 1 | 1 << 2,
                .target = TARGET_SEARCH,
                .unscored = 1 << 0 | 1 << 1}},
};

const Workload scale_workload = {
    .name = "scale",
    .title = "The gradebook at two sizes",
    .library = &gradebook_api,
    .data = "gradebook",
    .size = 500,
    .units_per_100 = 50,
    .state = state,
    .operations = operations,
    .sides = {{.name = "10,000 tuples", .form = GENERATED},
              {.name = "1,000,000 tuples", .form = GENERATED, .times_larger = 100}},
    .ratios = {{.title = "time of a call",
                .side = 1,
                .against = 1 << 0,
                .target = TARGET_SCALE,
                .of_times = true}},
};

const Workload cascade_workload = {
    .name = "cascade",
    .title = "A cascade that deletes 100,000 tuples",
    .library = &gradebook_api,
    .data = "cascade",
    .procedures = "gradebook",
    .refill = "cascade-refill",
    .size = 50000,
    .rounds = 3,
    .state = state,
    .operations = large_drop,
    .sides = {USUAL_SIDES},
    .ratios = {{.title = "time, to the best",
                .against = 1 << 1 | 1 << 2,
                .target = TARGET_CASCADE,
                .of_times = true}},
};

const Workload hot_gradebook_workload = {
    .name = "hot-gradebook",
    .title = "The gradebook, with 8 clients on 10 courses",
    .library = &gradebook_api,
    .variant = &serial_gradebook_api,
    .data = "gradebook",
    .procedures = "gradebook",
    .size = 2500,
    .units_per_100 = 50,
    .state = state,
    .operations = operations,
    CONTENDED,
};
