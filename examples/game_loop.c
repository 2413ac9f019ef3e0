/* A game loop whose rules are formulas. Each is compiled once, runs on every entity's own fields, and is
 * reloaded when the designer edits it. An edit with an error is shown, and the old formula carries on. */
#include <expr.h>
#include <stdio.h>

typedef struct {
    const char *name;
    double hp;
    float armour;
    int32_t level;
} Entity;

typedef struct {
    const char *name;
    expr_program *program;
} Rule;

enum { DAMAGE, HEALING, RULES, ENTITIES = 2, FRAMES = 4 };

/* Stands in for watching files: what the designer saves, and before which frame. */
static const struct {
    int frame, rule;
    const char *source;
} saves[] = {
    {1, DAMAGE, "round(20 * 100 / (100 + armour))"},
    {1, HEALING, "hp = min(hp + level, 100)"},
    {2, DAMAGE, "round(40 * 100 / (100 + armor))"},
    {3, DAMAGE, "round(40 * 100 / (100 + armour))"},
};

static void show_error(expr_ctx *ctx, const Rule *rule) {
    printf("%s: %s\n", rule->name, expr_report_text(expr_error_report(ctx)));
}

/* Binding is cheap, and compiled programs follow it. */
static void bind_entity(expr_ctx *ctx, Entity *entity) {
    expr_bind_var(ctx, "hp", &entity->hp);
    expr_bind_var_f32(ctx, "armour", &entity->armour);
    expr_bind_var_i32(ctx, "level", &entity->level);
}

/* A failed compile changes nothing, so the old program is still good. */
static void reload(expr_ctx *ctx, Rule *rule, const char *source) {
    expr_program *edited;
    if (expr_compile(ctx, source, -1, &edited) != EXPR_OK) {
        show_error(ctx, rule);
        return;
    }
    expr_program_free(rule->program);
    rule->program = edited;
}

/* A rule that fails counts as 0. */
static double apply(expr_ctx *ctx, const Rule *rule) {
    double value = 0;
    if (rule->program && expr_run(rule->program, &value) != EXPR_OK) show_error(ctx, rule);
    return value;
}

int main(void) {
    Entity entities[ENTITIES] = {{"knight", 100, 100, 3}, {"goblin", 100, 25, 1}};
    Rule rules[RULES] = {{"damage", NULL}, {"healing", NULL}};
    expr_ctx *ctx = expr_new();
    expr_set_option(ctx, "max_steps", 10000); /* an endless loop in a formula must not cost a frame */
    bind_entity(ctx, &entities[0]);           /* the names must exist before a formula that uses them */

    for (int frame = 1; frame <= FRAMES; frame++) {
        for (size_t save = 0; save < sizeof saves / sizeof *saves; save++)
            if (saves[save].frame == frame) reload(ctx, &rules[saves[save].rule], saves[save].source);

        for (Entity *entity = entities; entity < entities + ENTITIES; entity++) {
            bind_entity(ctx, entity);
            const double damage = apply(ctx, &rules[DAMAGE]);
            entity->hp -= damage;
            apply(ctx, &rules[HEALING]);
            printf("frame %d: %s takes %g and has %g\n", frame, entity->name, damage, entity->hp);
        }
    }

    for (int rule = 0; rule < RULES; rule++) expr_program_free(rules[rule].program);
    expr_free(ctx);
    return 0;
}
