// Each work on libuv: with_libuv WORK COUNT

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

enum { BUFFER_SIZE = 64 * 1024, BACKLOG = 511 };

static char RESPONSE[] =
    "HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: 14\r\n\r\nHello, world!\n";

typedef struct {
  uv_tcp_t tcp;
  int matched;
} client_t;

typedef struct {
  uv_write_t request;
  char bytes[];
} write_t;

static long left;
static uv_read_cb on_read;

static void *allocate(size_t size) {
  void *memory = malloc(size);
  if (memory == NULL) abort();
  return memory;
}

static void free_handle(uv_handle_t *handle) { free(handle); }

static void close_handle(void *handle) {
  if (!uv_is_closing(handle)) uv_close(handle, free_handle);
}

static void on_timer(uv_timer_t *timer) {
  left--;
  close_handle(timer);
}

static void set_timers(long count, int clear) {
  uv_timer_t **timers = clear ? allocate(sizeof *timers * (size_t)count) : NULL;
  for (long index = 0; index < count; index++) {
    uv_timer_t *timer = allocate(sizeof *timer);
    uv_timer_init(uv_default_loop(), timer);
    uv_timer_start(timer, on_timer, (uint64_t)(1 + index % 100), 0);
    if (clear) timers[index] = timer;
  }
  for (long index = 0; clear && index < count; index++) on_timer(timers[index]);
  free(timers);
}

// An idle handle is how libuv gets an iteration with no waiting.
static void on_idle(uv_idle_t *idle) {
  if (--left == 0) uv_idle_stop(idle);
}

static void lend_buffer(uv_handle_t *handle, size_t size, uv_buf_t *buffer) {
  static char shared[BUFFER_SIZE];
  (void)handle, (void)size;
  *buffer = uv_buf_init(shared, sizeof shared);
}

static void on_written(uv_write_t *request, int status) {
  uv_stream_t *stream = request->handle;
  free(request);
  if (status < 0) close_handle(stream);
  else if (stream->write_queue_size == 0) uv_read_start(stream, lend_buffer, on_read);
}

static void send_bytes(uv_stream_t *stream, char *bytes, size_t length) {
  uv_buf_t buffer = uv_buf_init(bytes, (unsigned)length);
  int result = uv_try_write(stream, &buffer, 1);
  size_t sent = result < 0 ? 0 : (size_t)result;
  if (sent == length) return;
  write_t *rest = allocate(sizeof *rest + length - sent);
  memcpy(rest->bytes, bytes + sent, length - sent);
  buffer = uv_buf_init(rest->bytes, (unsigned)(length - sent));
  if (uv_write(&rest->request, stream, &buffer, 1, on_written) < 0) free(rest);
  if (stream->write_queue_size >= BUFFER_SIZE) uv_read_stop(stream);
}

static void on_shutdown(uv_shutdown_t *request, int status) {
  (void)status;
  close_handle(request->handle);
  free(request);
}

static void finish(uv_stream_t *stream) {
  uv_shutdown_t *request = allocate(sizeof *request);
  if (uv_shutdown(request, stream, on_shutdown) == 0) return;
  free(request);
  close_handle(stream);
}

static void echo(uv_stream_t *stream, ssize_t length, const uv_buf_t *buffer) {
  if (length < 0) finish(stream);
  else if (length > 0) send_bytes(stream, buffer->base, (size_t)length);
}

static void respond(uv_stream_t *stream, ssize_t length, const uv_buf_t *buffer) {
  client_t *client = (client_t *)stream;
  if (length < 0) finish(stream);
  for (ssize_t index = 0; index < length; index++) {
    char byte = buffer->base[index];
    client->matched = byte == "\r\n\r\n"[client->matched] ? client->matched + 1 : byte == '\r';
    if (client->matched == 4) {
      client->matched = 0;
      send_bytes(stream, RESPONSE, sizeof RESPONSE - 1);
    }
  }
}

static void on_connection(uv_stream_t *server, int status) {
  if (status < 0) return;
  client_t *client = allocate(sizeof *client);
  client->matched = 0;
  uv_tcp_init(server->loop, &client->tcp);
  uv_accept(server, (uv_stream_t *)client);
  uv_tcp_nodelay(&client->tcp, on_read == respond);
  uv_read_start((uv_stream_t *)client, lend_buffer, on_read);
}

static void on_unix_connection(uv_stream_t *server, int status) {
  if (status < 0) return;
  uv_pipe_t *client = allocate(sizeof *client);
  uv_pipe_init(server->loop, client, 0);
  uv_accept(server, (uv_stream_t *)client);
  uv_read_start((uv_stream_t *)client, lend_buffer, on_read);
}

static void start_unix_echo(uv_pipe_t *server, const char *path) {
  on_read = echo;
  uv_pipe_init(uv_default_loop(), server, 0);
  if (uv_pipe_bind(server, path) < 0 || uv_listen((uv_stream_t *)server, BACKLOG, on_unix_connection) < 0) abort();
}

static void echo_datagram(uv_udp_t *socket, ssize_t length, const uv_buf_t *buffer, const struct sockaddr *from,
                          unsigned flags) {
  (void)flags;
  uv_buf_t reply = uv_buf_init(buffer->base, (unsigned)length);
  if (length >= 0 && from != NULL) uv_udp_try_send(socket, &reply, 1, from);
}

static int start_udp_echo(uv_udp_t *socket) {
  struct sockaddr_in address;
  int size = sizeof address;
  uv_ip4_addr("127.0.0.1", 0, &address);
  uv_udp_init(uv_default_loop(), socket);
  if (uv_udp_bind(socket, (struct sockaddr *)&address, 0) < 0) abort();
  uv_udp_recv_start(socket, lend_buffer, echo_datagram);
  uv_udp_getsockname(socket, (struct sockaddr *)&address, &size);
  return ntohs(address.sin_port);
}

static int start_listening(uv_tcp_t *server) {
  struct sockaddr_in address;
  int size = sizeof address;
  uv_ip4_addr("127.0.0.1", 0, &address);
  uv_tcp_init(uv_default_loop(), server);
  uv_tcp_bind(server, (struct sockaddr *)&address, 0);
  if (uv_listen((uv_stream_t *)server, BACKLOG, on_connection) < 0) abort();
  uv_tcp_getsockname(server, (struct sockaddr *)&address, &size);
  return ntohs(address.sin_port);
}

int main(int argc, char **argv) {
  uv_tcp_t server;
  uv_pipe_t unix_server;
  uv_udp_t udp;
  uv_idle_t idle;
  if (argc < 2) return 2;
  const char *work = argv[1];
  left = argc > 2 ? atol(argv[2]) : 0;

  if (!strcmp(work, "timers") || !strcmp(work, "clear")) {
    set_timers(left, !strcmp(work, "clear"));
  } else if (!strcmp(work, "iterations") || !strcmp(work, "listener")) {
    uv_idle_init(uv_default_loop(), &idle);
    uv_idle_start(&idle, on_idle);
    if (!strcmp(work, "listener") && start_listening(&server)) uv_unref((uv_handle_t *)&server);
  } else if (!strcmp(work, "udp")) {
    printf("listening on 127.0.0.1:%d\n", start_udp_echo(&udp));
  } else if (!strncmp(work, "unix:", 5)) {
    start_unix_echo(&unix_server, work + 5);
    printf("listening on %s\n", work);
  } else {
    on_read = strcmp(work, "echo") ? respond : echo;
    printf("listening on 127.0.0.1:%d\n", start_listening(&server));
  }
  fflush(stdout);
  signal(SIGPIPE, SIG_IGN);
  uv_run(uv_default_loop(), UV_RUN_DEFAULT);
  return left != 0;
}
