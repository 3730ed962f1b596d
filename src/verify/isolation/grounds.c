/* Why each call has nothing weaker: the obligation that fails then, and a witness if one is found.
 */
#include "verify/isolation/anomaly.h"
#include "verify/isolation/inference.h"

enum {
    CHECKS_A_REJECTION = 12,
    QUICK_CHECKS = 3
};

/* Whether an obligation between the two fails, or the rule for mixed levels. */
static bool clashes(Joint *joint, const Setting *weak, const Setting *other)
{
    return !withstands(joint, weak, other) ||
           (other != weak && setting_is_weak(other) && !withstands(joint, other, weak));
}

/* Every rival gets its turn at one scope before any gets a larger one. */
static const Setting *find_rival(Inference *inference, Joint *joint, const Setting *weak,
                                 Witness **witness)
{
    const Setting *first = NULL;
    int checks_left = inference->quick ? QUICK_CHECKS : CHECKS_A_REJECTION;
    int own = weak->subject->action->index, last = last_witness_scope(weak->subject->layout->model);
    for (int scope = FIRST_WITNESS_SCOPE; scope <= last; scope++) {
        /* Two calls of one operation make the simplest story, so it starts there. */
        for (int i = 0; i < 2 * joint->count && checks_left > 0; i++) {
            const Setting *other = &joint->settings[(own + i) % joint->count];
            bool builtins_turn = i >= joint->count;
            if (subject_is_builtin(other->subject) != builtins_turn ||
                !setting_runs_beside(other) || !clashes(joint, weak, other))
                continue;
            first = first ? first : other;
            if (!witness || !other->subject->direct)
                continue;
            *witness = find_witness(joint->server, inference->options.preserve, weak, other, scope,
                                    &checks_left);
            if (*witness)
                return other;
        }
    }
    return first;
}

static const char *reason_for(Pool *pool, const Joint *joint, const Setting *other,
                              const Witness *witness)
{
    if (!other)
        return "it was not proved safe";
    const char *name = other->subject->action->name;
    if (witness)
        return pool_printf(pool, "beside %s, %s", name, witness->outcome);
    if (joint->server == SERVER_POSTGRES && other->level == LEVEL_SERIALIZABLE)
        return pool_printf(pool,
                           "it shares data with %s, which is serializable and so protected only "
                           "from serializable calls",
                           name);
    return pool_printf(pool, "it is not proved safe beside %s, and no witness was found", name);
}

static Rejection *reject(Inference *inference, Joint *joint, Setting weaker, const char *title,
                         bool search)
{
    Setting *setting = &joint->settings[weaker.subject->action->index];
    Setting inferred = *setting;
    *setting = weaker;
    Rejection *rejection = POOL_NEW(inference->pool, Rejection);
    const Setting *other =
        find_rival(inference, joint, setting, search ? &rejection->witness : NULL);
    rejection->title = title;
    rejection->isolation = setting_isolation(setting);
    rejection->other = other ? other->subject->action : NULL;
    rejection->reason = reason_for(inference->pool, joint, other, rejection->witness);
    *setting = inferred;
    return rejection;
}

static void weaken(Setting *setting, int index)
{
    const Candidate *candidate = list_at(setting->subject->candidates, index);
    if (setting->holds[index] > HOLD_IMPLIED)
        setting->holds[index] = candidate->fusable ? HOLD_IMPLIED : HOLD_NONE;
}

/* The step below read committed with guards is none at all. Of several, each also has a reason. */
static void reject_fewer_guards(Inference *inference, Joint *joint, const Setting *setting,
                                bool search, Grounds *grounds)
{
    Setting unguarded = *setting;
    int count = 0;
    EACH(Candidate, candidate, setting->subject->candidates) {
        count += setting->holds[candidate_index] > HOLD_IMPLIED;
        weaken(&unguarded, candidate_index);
    }
    if (count == 0)
        return;
    Rejection *rejection =
        reject(inference, joint, unguarded, "read-committed without guards", search);
    list_add(grounds->rejections, rejection);
    grounds->minimal &= rejection->witness != NULL;
    EACH(Candidate, candidate, count > 1 ? setting->subject->candidates : NULL) {
        if (setting->holds[candidate_index] <= HOLD_IMPLIED)
            continue;
        Setting weaker = *setting;
        weaken(&weaker, candidate_index);
        const char *title =
            pool_printf(inference->pool, "read-committed without the guard on %s", candidate->name);
        rejection = reject(inference, joint, weaker, title, search);
        if (!rejection->other)
            rejection->reason = "its rows would not be locked in the global order";
        list_add(grounds->rejections, rejection);
    }
}

static const char *reason_without_proof(Pool *pool, const Joint *joint, const Setting *setting)
{
    const Subject *subject = setting->subject;
    if (!subject->direct)
        return "the search serves it, and is not analysed";
    if (!subject->writes && joint->server == SERVER_MYSQL)
        return "its statements need one snapshot";
    for (int i = 0; i < joint->count; i++) {
        const Setting *other = &joint->settings[i];
        if (other != setting && setting_runs_beside(other) && !setting_is_weak(other) &&
            !subject_is_builtin(other->subject) && subject_reads_from(subject, other->subject))
            return pool_printf(pool, "it reads what %s writes, which is serializable",
                               other->subject->action->name);
    }
    return "every operation is serializable";
}

static Grounds find_grounds(Inference *inference, const Action *action, Server server, bool search)
{
    Joint *joint = &inference->joints[server];
    const Setting *setting = &joint->settings[action->index];
    const Subject *subject = setting->subject;
    Grounds grounds = {list_new(inference->pool), true};
    proofs_refill(inference->proofs);
    bool analysed =
        subject->direct && (action->kind == ACTION_OPERATION || setting_is_weak(setting));
    for (Level level = LEVEL_READ_COMMITTED; level > setting->level; level--) {
        Rejection *rejection = POOL_NEW(inference->pool, Rejection);
        *rejection = (Rejection){.title = level_name(level), .isolation.level = level};
        if (analysed) {
            Setting weaker = *setting;
            guard_fully(&weaker, level == LEVEL_READ_COMMITTED ? inference->options
                                                               : (IsolationOptions){.bare = true});
            weaker.level = level;
            rejection = reject(inference, joint, weaker, rejection->title, search);
        } else {
            rejection->reason = reason_without_proof(inference->pool, joint, setting);
        }
        list_add(grounds.rejections, rejection);
        grounds.minimal &= rejection->witness != NULL;
    }
    if (setting->level == LEVEL_READ_COMMITTED)
        reject_fewer_guards(inference, joint, setting, search && analysed, &grounds);
    return grounds;
}

Grounds inference_grounds(Inference *inference, const Action *action, Server server)
{
    return find_grounds(inference, action, server, true);
}

Grounds inference_quick_grounds(Inference *inference, const Action *action, Server server)
{
    inference->quick = true;
    Grounds grounds = inference_grounds(inference, action, server);
    inference->quick = false;
    return grounds;
}

List *inference_scripts(Inference *inference, Server server)
{
    Pool *pool = inference->pool;
    Proofs *proofs = inference->proofs;
    Joint *joint = &inference->joints[server];
    List *scripts = list_new(pool);
    proofs_refill(proofs);
    proofs_start_citing(proofs);
    find_fault(joint);
    for (int proved = 1; proved >= 0; proved--) {
        for (int i = 0; !proved && i < joint->count; i++)
            find_grounds(inference, joint->settings[i].subject->action, server, false);
        EACH(Attempt, attempt, proofs->attempts) {
            if (!attempt->cited || attempt->proved != proved)
                continue;
            ProofScript *script = POOL_NEW(pool, ProofScript);
            *script =
                (ProofScript){attempt_title(pool, attempt), proved, attempt_script(pool, attempt)};
            list_add(scripts, script);
        }
    }
    return scripts;
}
