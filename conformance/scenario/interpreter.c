#include "conformance/scenario/interpreter.h"

#include "conformance/scenario/message.h"
#include "support/clock.h"

#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DEVICE_TYPE "device"
#define CHOSEN_TEST "cia420.test"

enum {
    API_VERSION = 1,
    MOST_MEBIBYTES = 128,
    INSTRUCTIONS_PER_LOOK = 20000,
};

/* The process serves one job. */
static struct {
    const struct script_job *job;
    int socket;
    struct text message;
    size_t memory;
    size_t tests;
    bool is_loaded;
    int64_t computing_since;
    lua_CFunction assertion;
} script;

/* With the innermost line of Lua. `lua` may be NULL. */
static void begin_message(lua_State *lua, const char *subject, int node)
{
    lua_Debug place = {.source = "", .currentline = 0};
    for (int level = 0; lua != NULL && lua_getstack(lua, level, &place); level++) {
        if (lua_getinfo(lua, "Sl", &place) && place.currentline > 0 && place.source[0] == '@') {
            break;
        }
    }
    const bool has_line = place.currentline > 0 && place.source[0] == '@';
    text_clear(&script.message);
    message_put_string(&script.message, subject);
    message_put_string(&script.message, has_line ? place.source + 1 : "");
    message_put_number(&script.message, has_line ? place.currentline : 0);
    message_put_number(&script.message, node);
}

/* No pcall() can catch this. */
static _Noreturn void end_with(lua_State *lua, const char *subject, const char *text)
{
    begin_message(lua, subject, 0);
    message_put_string(&script.message, text);
    fflush(NULL); /* the script's own files */
    message_send(script.socket, &script.message);
    _exit(EXIT_SUCCESS);
}

static struct datum datum_at(lua_State *lua, int at)
{
    const int *node = luaL_testudata(lua, at, DEVICE_TYPE);
    struct datum datum = {DATUM_STRING};
    switch (lua_type(lua, at)) {
    case LUA_TNIL:
    case LUA_TNONE:
        return (struct datum){DATUM_NIL};
    case LUA_TBOOLEAN:
        return (struct datum){DATUM_BOOLEAN, lua_toboolean(lua, at)};
    case LUA_TNUMBER:
        return (struct datum){DATUM_NUMBER, lua_tonumber(lua, at)};
    case LUA_TSTRING:
        datum.string = lua_tolstring(lua, at, &datum.length);
        return datum;
    default:
        return node != NULL ? (struct datum){DATUM_DEVICE, *node} : (struct datum){DATUM_OTHER};
    }
}

static void put_argument(lua_State *lua, int at)
{
    if (!lua_istable(lua, at)) {
        message_put(&script.message, datum_at(lua, at));
        return;
    }
    size_t count = 0;
    for (lua_pushnil(lua); lua_next(lua, at); lua_pop(lua, 1)) {
        count++;
    }
    message_put(&script.message, (struct datum){DATUM_TABLE, .length = count});
    for (lua_pushnil(lua); lua_next(lua, at); lua_pop(lua, 1)) {
        message_put(&script.message, datum_at(lua, -2));
        message_put(&script.message, datum_at(lua, -1));
    }
}

static void push_device(lua_State *lua, int node)
{
    *(int *)lua_newuserdatauv(lua, sizeof node, 0) = node;
    luaL_setmetatable(lua, DEVICE_TYPE);
}

static void push_datum(lua_State *lua, const struct datum *datum)
{
    lua_Integer whole = 0;
    if (datum->kind == DATUM_NUMBER && lua_numbertointeger(datum->number, &whole) && (double)whole == datum->number) {
        lua_pushinteger(lua, whole);
    } else if (datum->kind == DATUM_NUMBER) {
        lua_pushnumber(lua, datum->number);
    } else if (datum->kind == DATUM_BOOLEAN) {
        lua_pushboolean(lua, datum->number != 0);
    } else if (datum->kind == DATUM_STRING) {
        lua_pushlstring(lua, datum->string, datum->length);
    } else if (datum->kind == DATUM_DEVICE) {
        push_device(lua, (int)datum->number);
    } else {
        lua_pushnil(lua);
    }
}

/* Sends the message and pushes the reply. A call that ends the test gets none. */
static int exchange(lua_State *lua)
{
    if (script.message.length > LONGEST_MESSAGE) {
        end_with(lua, SUBJECT_ERROR, "the arguments are too long");
    }
    fflush(NULL);
    enum arrival arrival = message_send(script.socket, &script.message) ? ARRIVAL_PARTIAL : ARRIVAL_NEVER;
    while (arrival == ARRIVAL_PARTIAL) {
        arrival = message_receive(script.socket, &script.message);
    }
    if (arrival == ARRIVAL_NEVER) {
        _exit(EXIT_SUCCESS);
    }
    struct arena arena = {0};
    struct datum data[MOST_DATA];
    const size_t count = message_unpack(&script.message, &arena, data);
    for (size_t i = 0; i < count; i++) {
        push_datum(lua, &data[i]);
    }
    arena_free(&arena);
    script.computing_since = clock_read(CLOCK_PROCESS_CPUTIME_ID);
    return (int)count;
}

static int call_method(lua_State *lua)
{
    const char *name = lua_tostring(lua, lua_upvalueindex(1));
    const int *node = luaL_testudata(lua, 1, DEVICE_TYPE);
    if (node == NULL) {
        end_with(lua, SUBJECT_ERROR, label_format("call it with a colon, as in saw:%s(...)", name).text);
    }
    begin_message(lua, name, *node);
    for (int at = 2; at <= lua_gettop(lua); at++) {
        put_argument(lua, at);
    }
    return exchange(lua);
}

/* The program knows which methods there are. */
static int find_method(lua_State *lua)
{
    luaL_argcheck(lua, luaL_checkstring(lua, 2)[0] != '!', 2, "there is no method with this name");
    lua_pushcclosure(lua, call_method, 1);
    return 1;
}

static int declare_test(lua_State *lua)
{
    const int count = lua_gettop(lua);
    if (script.is_loaded || count < 2 || count > 3 || lua_type(lua, 1) != LUA_TSTRING || !lua_isfunction(lua, count) ||
        (count == 3 && !lua_istable(lua, 2))) {
        end_with(lua, SUBJECT_ERROR,
                 "write test(\"title\", function(device) ... end), outside any other test; a table of options may "
                 "follow the title");
    }
    if (++script.tests == script.job->test) {
        lua_setfield(lua, LUA_REGISTRYINDEX, CHOSEN_TEST);
    } else if (script.job->test == LIST_TESTS) {
        begin_message(lua, SUBJECT_TEST, 0);
        for (int at = 1; at < count; at++) {
            put_argument(lua, at);
        }
        exchange(lua);
    }
    return 0;
}

static int require_api(lua_State *lua)
{
    const lua_Integer needed = luaL_checkinteger(lua, 1);
    if (needed < 1 || needed > API_VERSION) {
        end_with(lua, SUBJECT_ERROR,
                 label_format("the script needs version %lld of the scenario API, but this cia420 has version %d; "
                              "install a newer cia420",
                              (long long)needed, API_VERSION)
                     .text);
    }
    return 0;
}

static int refuse_exit(lua_State *lua)
{
    end_with(lua, SUBJECT_ERROR, "a scenario cannot use os.exit(); end a test with return, fail() or skip()");
}

static void look_at_clock(lua_State *lua, lua_Debug *event)
{
    (void)event;
    if (clock_read(CLOCK_PROCESS_CPUTIME_ID) - script.computing_since > script.job->longest_computing) {
        end_with(lua, SUBJECT_ERROR,
                 label_format("the script computed for %g s without a call to the device; look for an endless loop",
                              to_seconds(script.job->longest_computing))
                     .text);
    }
}

static int report_error(lua_State *lua)
{
    lua_Debug raiser;
    const bool is_assertion =
        lua_getstack(lua, 1, &raiser) && lua_getinfo(lua, "f", &raiser) && lua_tocfunction(lua, -1) == script.assertion;
    const char *text = luaL_tolstring(lua, 1, NULL);
    luaL_where(lua, 1);
    luaL_where(lua, 2);
    for (int at = -2; at < 0; at++) { /* the message names the place anyway */
        const char *place = lua_tostring(lua, at);
        text += strncmp(text, place, strlen(place)) == 0 ? strlen(place) : 0;
    }
    end_with(lua, is_assertion && script.is_loaded ? SUBJECT_ASSERTION : SUBJECT_ERROR, text);
}

static void *allocate_within_limit(void *context, void *memory, size_t old_size, size_t size)
{
    (void)context;
    const size_t others = script.memory - (memory != NULL ? old_size : 0);
    if (size == 0) {
        free(memory);
        script.memory = others;
        return NULL;
    }
    void *resized = size <= ((size_t)MOST_MEBIBYTES << 20) - others ? realloc(memory, size) : NULL;
    script.memory = resized != NULL ? others + size : script.memory;
    return resized;
}

static void open_libraries(lua_State *lua)
{
    const char *path = script.job->path;
    const char *slash = strrchr(path, '/');
    luaL_openlibs(lua);
    lua_register(lua, "test", declare_test);
    lua_register(lua, "require_api", require_api);
    lua_getglobal(lua, "assert");
    script.assertion = lua_tocfunction(lua, -1);
    lua_getglobal(lua, "os");
    lua_pushcfunction(lua, refuse_exit);
    lua_setfield(lua, -2, "exit");
    lua_getglobal(lua, "package"); /* require() looks beside the script first */
    lua_pushlstring(lua, path, slash != NULL ? (size_t)(slash + 1 - path) : 0);
    lua_pushliteral(lua, "?.lua;");
    lua_getfield(lua, -3, "path");
    lua_concat(lua, 3);
    lua_setfield(lua, -2, "path");
    luaL_newmetatable(lua, DEVICE_TYPE);
    lua_pushcfunction(lua, find_method);
    lua_setfield(lua, -2, "__index");
    lua_settop(lua, 0);
}

static int run_job(lua_State *lua)
{
    const struct script_job *job = script.job;
    open_libraries(lua);
    const char *source = text_string(job->source);
    const size_t skipped = source[0] == '#' ? strcspn(source, "\n") : 0;
    if (luaL_loadbufferx(lua, source + skipped, job->source->length - skipped, lua_pushfstring(lua, "@%s", job->path),
                         "t") != LUA_OK) {
        end_with(NULL, SUBJECT_ERROR, lua_tostring(lua, -1));
    }
    lua_call(lua, 0, 0);
    script.is_loaded = true;
    if (job->test != LIST_TESTS) {
        if (lua_getfield(lua, LUA_REGISTRYINDEX, CHOSEN_TEST) != LUA_TFUNCTION) {
            end_with(NULL, SUBJECT_ERROR,
                     "the file declared fewer tests when it was read again; declare the same tests each time");
        }
        push_device(lua, job->node);
        lua_call(lua, 1, 0);
    }
    end_with(NULL, SUBJECT_DONE, "");
}

void interpreter_run(const struct script_job *job, int socket)
{
    script.job = job;
    script.socket = socket;
    lua_State *lua = lua_newstate(allocate_within_limit, NULL);
    if (lua != NULL) {
        lua_sethook(lua, look_at_clock, LUA_MASKCOUNT, INSTRUCTIONS_PER_LOOK); /* coroutines inherit it */
        lua_pushcfunction(lua, report_error);
        lua_pushcfunction(lua, run_job);
    }
    /* Only a lack of memory, and an error within report_error(), come back here. */
    const bool lacks_memory = lua == NULL || lua_pcall(lua, 0, 0, 1) == LUA_ERRMEM;
    end_with(NULL, SUBJECT_ERROR,
             lacks_memory ? label_format("the script ran out of memory; it may use %d MiB", MOST_MEBIBYTES).text
                          : "the script raised an error that cannot be shown");
}
