#include "base/file.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

bool sb_file_read(const char *path, sb_bytes *bytes, sb_error *error) {
    *bytes = (sb_bytes){0};
    FILE *file = fopen(path, "rb");
    if (!file)
        return SB_FAIL(error, "cannot read %s: %s", path, strerror(errno));
    FILE *copy = open_memstream(&bytes->data, &bytes->size);
    char chunk[1 << 16];
    bool ok = copy != NULL;
    for (size_t n; ok && (n = fread(chunk, 1, sizeof chunk, file)) > 0;)
        ok = fwrite(chunk, 1, n, copy) == n;
    ok = (ok && !ferror(file)) || SB_FAIL(error, "cannot read %s: %s", path, strerror(errno));
    fclose(file);
    if (copy)
        fclose(copy);
    if (!ok) {
        free(bytes->data);
        *bytes = (sb_bytes){0};
    }
    return ok;
}

// Without a mark, wide encodings still give themselves away: all of our formats begin with ASCII characters.
static const char *wide_encoding(const unsigned char *b, size_t size) {
    if (size < 4)
        return size >= 2 && b[0] == 0xff && b[1] == 0xfe ? "UTF-16" : NULL;
    if (!memcmp(b, "\xff\xfe\0\0", 4) || !memcmp(b, "\0\0\xfe\xff", 4))
        return "UTF-32";
    if (!memcmp(b, "\xff\xfe", 2) || !memcmp(b, "\xfe\xff", 2))
        return "UTF-16";
    if (b[0] && !b[1] && b[2] && !b[3])
        return "UTF-16LE";
    return !b[0] && b[1] && !b[2] && b[3] ? "UTF-16BE" : NULL;
}

bool sb_bytes_decode(sb_bytes *bytes, sb_error *error) {
    const char *encoding = wide_encoding((const unsigned char *)bytes->data, bytes->size);
    if (encoding) {
        iconv_t converter = iconv_open("UTF-8", encoding);
        if ((intptr_t)converter == -1)
            return SB_FAIL(error, "this system cannot convert %s: save the file as UTF-8", encoding);
        size_t in_left = bytes->size;
        size_t out_left = 2 * bytes->size;
        char *decoded = sb_alloc(out_left + 1, 1);
        char *in = bytes->data;
        char *out = decoded;
        const bool ok = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
        iconv_close(converter);
        free(bytes->data);
        *bytes = (sb_bytes){.data = decoded, .size = out - decoded};
        if (!ok)
            return SB_FAIL(error, "the file begins as %s but is cut short or damaged", encoding);
    }
    while (bytes->size >= 3 && !memcmp(bytes->data, "\xef\xbb\xbf", 3)) {
        bytes->size -= 3;
        memmove(bytes->data, bytes->data + 3, bytes->size + 1);
    }
    return true;
}

bool sb_file_read_decoded(const char *path, sb_bytes *bytes, sb_error *error) {
    if (!sb_file_read(path, bytes, error))
        return false;
    if (sb_bytes_decode(bytes, error))
        return true;
    sb_error_prefix(error, "%s", path);
    free(bytes->data);
    *bytes = (sb_bytes){0};
    return false;
}

bool sb_file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool sb_is_same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool sb_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool sb_folder_prepare(const char *path, sb_error *error) {
    if (!*path)
        return SB_FAIL(error, "the output folder's name is empty");
    char *probe = sb_format("%s/.probe", path);
    bool ok = true;
    for (char *slash = strchr(probe + 1, '/'); ok && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(probe, 0777) != 0 && !sb_is_folder(probe))
            ok = SB_FAIL(error, "cannot create the folder %s: %s", path, strerror(errno == EEXIST ? ENOTDIR : errno));
        *slash = '/';
    }
    if (ok && !sb_file_check_writable(probe, error))
        ok = SB_FAIL(error, "cannot write into the folder %s: %s", path, strerror(errno));
    free(probe);
    return ok;
}

char *sb_path_beside(const char *base, const char *path) {
    const char *slash = strrchr(base, '/');
    return path[0] == '/' || !slash ? sb_format("%s", path) : sb_format("%.*s/%s", (int)(slash - base), base, path);
}

static void release(sb_output *output) {
    free(output->path);
    free(output->temporary);
    *output = (sb_output){0};
}

// Opened anew, a standard output that is a file would get a second position, and the shell's next command would write
// over our text.
static FILE *open_in_place(const char *path) {
    if (strcmp(path, "/dev/stdout") != 0)
        return fopen(path, "a");
    fflush(stdout);
    const int copy = dup(STDOUT_FILENO);
    FILE *stream = copy < 0 ? NULL : fdopen(copy, "w");
    if (!stream && copy >= 0)
        close(copy);
    return stream;
}

bool sb_output_open(sb_output *output, const char *path, sb_error *error) {
    *output = (sb_output){0};
    if (!*path || sb_is_folder(path))
        return SB_FAIL(error, "cannot write '%s': %s", path, *path ? "it is a folder" : "the name is empty");
    // Renaming would replace a device, a pipe or a link, such as /dev/stdout, instead of writing to it.
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    const bool in_place = (exists && !S_ISREG(status.st_mode)) || strncmp(path, "/dev/std", 8) == 0;
    if (exists && !in_place && access(path, W_OK) != 0) // renaming would pay no heed
        return SB_FAIL(error, "cannot write %s: %s", path, strerror(errno));
    char *target = in_place ? NULL : realpath(path, NULL);
    output->path = target ? target : sb_format("%s", path);
    output->temporary = in_place ? NULL : sb_format("%s.%ld.tmp", output->path, (long)getpid());
    output->stream = in_place ? open_in_place(path) : fopen(output->temporary, "w");
    if (output->stream && exists && !in_place)
        fchmod(fileno(output->stream), status.st_mode & 0777);
    if (output->stream)
        return true;
    sb_error_set(error, "cannot write %s: %s", path, strerror(errno));
    release(output);
    return false;
}

bool sb_output_close(sb_output *output, sb_error *error) {
    bool ok = !ferror(output->stream);
    ok = fclose(output->stream) == 0 && ok;
    ok = ok && (!output->temporary || rename(output->temporary, output->path) == 0);
    if (!ok)
        sb_error_set(error, "cannot write %s: %s", output->path, strerror(errno));
    if (!ok && output->temporary)
        unlink(output->temporary);
    release(output);
    return ok;
}

bool sb_file_check_writable(const char *path, sb_error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode)) // closing a pipe would end its reader
        return true;
    sb_output output;
    if (!sb_output_open(&output, path, error))
        return false;
    fclose(output.stream);
    if (output.temporary)
        unlink(output.temporary);
    release(&output);
    return true;
}

bool sb_file_write(const char *path, const char *text, sb_error *error) {
    sb_output output;
    if (!sb_output_open(&output, path, error))
        return false;
    fputs(text, output.stream);
    return sb_output_close(&output, error);
}
