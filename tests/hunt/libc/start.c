// Runs `$NODE $SCRIPT child $DATE` in the way that $WAY names. It builds as a program and as an addon.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define COMMAND "\"$NODE\" \"$SCRIPT\" child \"$DATE\""

static int is_way(const char *name) {
  const char *way = getenv("WAY");
  return way != NULL && strcmp(way, name) == 0;
}

static int start(void) {
  char *node = getenv("NODE"), *script = getenv("SCRIPT"), *date = getenv("DATE");
  char *words[] = {node, script, "child", date, NULL}, *empty[] = {NULL};
  pid_t child;
  int status = 1;
  if (node == NULL) return 1;

  if (is_way("posix_spawn")) {
    // As libuv does, it tries the folders of a search path in turn.
    if (posix_spawn(&child, "/no/such/folder/node", NULL, NULL, words, empty) == 0) return 1;
    if (posix_spawn(&child, node, NULL, NULL, words, empty) == 0) waitpid(child, &status, 0);
  }
  if (is_way("posix_spawnp") && posix_spawnp(&child, node, NULL, NULL, words, environ) == 0) {
    waitpid(child, &status, 0);
  }
  if (is_way("system")) status = system(COMMAND);
  if (is_way("popen")) {
    FILE *input = popen(COMMAND, "w");
    if (input != NULL) status = pclose(input);
  }
  if (is_way("execv")) execv(node, words);
  if (is_way("execvp")) execvp(node, words);
  if (is_way("execvpe")) execvpe(node, words, empty);
  if (is_way("fexecve")) fexecve(open(node, O_RDONLY), words, empty);
  if (is_way("execl") && execl("/no/such/program", "it", NULL) == -1) execl(node, node, script, "child", date, NULL);
  if (is_way("execlp")) execlp(node, node, script, "child", date, NULL);
  // More arguments than there are registers for.
  if (is_way("execle")) execle(node, node, "--no-warnings", "--no-deprecation", script, "child", date, NULL, empty);
  if (is_way("unhooked")) {
    int (*own)(const char *, char **, char **) = dlsym(dlopen("libc.so.6", RTLD_NOW), "execve");
    own(node, words, empty);
  }
  return status != 0;
}

void *napi_register_module_v1(void *env, void *exports) {
  (void)env;
  // Node keeps its output from the programs that it starts.
  fcntl(STDOUT_FILENO, F_SETFD, 0);
  if (start() != 0) exit(1);
  return exports;
}

int main(void) { return start(); }
