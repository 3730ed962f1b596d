/* Courseware. A round adds students and courses, enrols old students in old courses, and removes
 * what it added. By hand, the declared constraints do all the checking. */
#include "../workload.h"

#include "courseware.h"
#include "serial_courseware.h"

DEFINE_LIBRARY(courseware);
DEFINE_LIBRARY(serial_courseware);

/* ---- Arguments ---- */

static void choose_places(int64_t serial, int64_t size, int64_t *arguments)
{
    (void)size;
    arguments[0] = scatter(serial, 0, 100);
}

static void choose_new_atom(int64_t serial, int64_t size, int64_t *arguments)
{
    arguments[0] = size + serial + 1;
}

/* What is refused is the course that the student has from the start. */
static void choose_enrolment(int64_t serial, int64_t size, int64_t *arguments)
{
    int64_t student = scatter(serial, 1, size);
    arguments[0] = student + 1;
    arguments[1] = is_to_be_refused(serial) ? student % (size - HOT_KEYS) + HOT_KEYS + 1
                                            : scatter(serial, 2, size) + 1;
}

/* No pair comes twice, so the end state does not depend on the order of the calls. */
static void choose_hot_enrolment(int64_t serial, int64_t size, int64_t *arguments)
{
    int64_t student = permute(serial, size);
    arguments[0] = student + 1;
    arguments[1] = (scatter(student, 3, HOT_KEYS) + serial / size) % HOT_KEYS + 1;
}

/* ---- Generated ---- */

static alchemy_status register_student(void *db, const int64_t *arguments, uint64_t *digest)
{
    (void)arguments;
    courseware_Student student;
    alchemy_status status = courseware_register(db, &student);
    *digest = row_digest(&student.id, 1);
    return status;
}

static alchemy_status add_course(void *db, const int64_t *arguments, uint64_t *digest)
{
    courseware_Course course;
    alchemy_status status = courseware_add_course(db, arguments[0], &course);
    *digest = row_digest(&course.id, 1);
    return status;
}

static alchemy_status enroll(void *db, const int64_t *ids, uint64_t *digest)
{
    *digest = 0;
    return courseware_enroll(db, (courseware_Student){ids[0]}, (courseware_Course){ids[1]});
}

static alchemy_status enroll_serially(void *db, const int64_t *ids, uint64_t *digest)
{
    *digest = 0;
    return serial_courseware_enroll(db, (serial_courseware_Student){ids[0]},
                                    (serial_courseware_Course){ids[1]});
}

static alchemy_status deregister(void *db, const int64_t *ids, uint64_t *digest)
{
    *digest = 0;
    return courseware_deregister(db, (courseware_Student){ids[0]});
}

static alchemy_status cancel_course(void *db, const int64_t *ids, uint64_t *digest)
{
    *digest = 0;
    return courseware_cancel_course(db, (courseware_Course){ids[0]});
}

/* ---- By hand ---- */

static bool register_by_hand(Link *link, const int64_t *arguments, uint64_t *digest)
{
    link_run(link, "INSERT INTO student (name) VALUES (NULL) RETURNING id", arguments);
    *digest = link->digest;
    return link->count;
}

static bool add_course_by_hand(Link *link, const int64_t *arguments, uint64_t *digest)
{
    link_run(link, "INSERT INTO course (capacity) VALUES ($1) RETURNING id", arguments);
    *digest = link->digest;
    return link->count;
}

/* The parent first: the other order deadlocks on MariaDB. */
static bool enroll_by_hand(Link *link, const int64_t *ids, uint64_t *digest)
{
    *digest = 0;
    link_begin(link);
    link_run(link, "UPDATE course SET capacity = capacity - 1 WHERE id = $2", ids);
    link_run(link, "INSERT INTO student_enrolled (student, course) VALUES ($1, $2)", ids);
    return link_end(link, true);
}

static const char enroll_chain[] =
    "WITH taken AS (UPDATE course SET capacity = capacity - 1 WHERE id = $2)"
    " INSERT INTO student_enrolled (student, course) VALUES ($1, $2)";

static bool deregister_by_hand(Link *link, const int64_t *ids, uint64_t *digest)
{
    *digest = 0;
    return link_run(link, "DELETE FROM student WHERE id = $1", ids);
}

static bool cancel_course_by_hand(Link *link, const int64_t *ids, uint64_t *digest)
{
    *digest = 0;
    return link_run(link, "DELETE FROM course WHERE id = $1", ids);
}

/* ---- The workloads ---- */

static const Operation operations[] = {
    {.name = "register",
     .weight = 1,
     .choose = choose_places,
     .generated = register_student,
     .statements = register_by_hand,
     .procedure = "register()"},
    {.name = "add_course",
     .weight = 1,
     .choose = choose_places,
     .generated = add_course,
     .statements = add_course_by_hand,
     .procedure = "add_course($1)"},
    {.name = "enroll",
     .weight = 1,
     .choose = choose_enrolment,
     .choose_hot = choose_hot_enrolment,
     .generated = enroll,
     .serialized = enroll_serially,
     .statements = enroll_by_hand,
     .procedure = "enroll($1, $2)",
     .chain = enroll_chain},
    {.name = "deregister",
     .weight = 1,
     .choose = choose_new_atom,
     .generated = deregister,
     .statements = deregister_by_hand,
     .procedure = "deregister($1)"},
    {.name = "cancel_course",
     .weight = 1,
     .choose = choose_new_atom,
     .generated = cancel_course,
     .statements = cancel_course_by_hand,
     .procedure = "cancel_course($1)"},
    {0},
};

static const char *const state[] = {"SELECT id FROM student", "SELECT id, capacity FROM course",
                                    "SELECT student, course FROM student_enrolled", NULL};

const Workload courseware_workload = {
    .name = "courseware",
    .title = "Courseware",
    .library = &courseware_api,
    .data = "courseware",
    .procedures = "courseware",
    .size = 10000,
    .units_per_100 = 20,
    .state = state,
    .operations = operations,
    .sides = {USUAL_SIDES},
    .ratios = {USUAL_RATIOS},
};

const Workload hot_courseware_workload = {
    .name = "hot-courseware",
    .title = "Courseware, with 8 clients on 10 courses",
    .library = &courseware_api,
    .variant = &serial_courseware_api,
    .data = "courseware",
    .procedures = "courseware",
    .size = 50000,
    .units_per_100 = 16,
    .rounds = 51,
    .state = state,
    .operations = operations,
    CONTENDED,
};
