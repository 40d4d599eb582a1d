// The picture of the deformed problems, from shape.json: their surfaces, painted from the back to the front.
#include <string.h>

#include "base/memory.h"
#include "roofline/report/data.h"

enum { WIDTH = 700, HEIGHT = 440, MARGIN = 14, TITLE_HEIGHT = 34, MOST_CORNERS = 16, MOST_SHAPES = 2 };

// A body in 3D is turned about the upright y axis and then tilted, by these angles in radians.
static const double TURN = 0.5;
static const double TILT = 0.35;

// A displacement under this share of the body's size is magnified to the second one.
static const double INVISIBLE = 0.01;
static const double VISIBLE = 0.1;

typedef struct {
    double x, y, z; // in the view: to the right, upwards, and towards the eye
} vertex;

typedef struct {
    int material, n;
    vertex rest[MOST_CORNERS], moved[MOST_CORNERS];
    double depth;
} face;

typedef struct {
    int n_faces;
    face *faces;
    double magnification;
} body;

typedef struct {
    vertex low, high;
} box;

static vertex seen(const json_t *coordinates, bool is_3d) {
    const double x = json_number_value(json_array_get(coordinates, 0));
    const double y = json_number_value(json_array_get(coordinates, 1));
    const double z = json_number_value(json_array_get(coordinates, 2));
    if (!is_3d)
        return (vertex){.x = x, .y = y};
    const double towards = x * sin(TURN) + z * cos(TURN);
    return (vertex){
        .x = x * cos(TURN) - z * sin(TURN),
        .y = y * cos(TILT) - towards * sin(TILT),
        .z = y * sin(TILT) + towards * cos(TILT),
    };
}

static void enclose(box *b, vertex v) {
    b->low = (vertex){.x = fmin(b->low.x, v.x), .y = fmin(b->low.y, v.y)};
    b->high = (vertex){.x = fmax(b->high.x, v.x), .y = fmax(b->high.y, v.y)};
}

static box box_of(const body *b, bool with_moved) {
    box extent = {.low = {.x = INFINITY, .y = INFINITY}, .high = {.x = -INFINITY, .y = -INFINITY}};
    SB_EACH (const face, f, b->faces, b->n_faces)
        for (int i = 0; i < f->n; i++) {
            enclose(&extent, f->rest[i]);
            if (with_moved)
                enclose(&extent, f->moved[i]);
        }
    return extent;
}

// Turns each `moved` from a displacement into a position.
static void deform(body *b, double largest) {
    const box extent = box_of(b, false);
    const double size = fmax(extent.high.x - extent.low.x, extent.high.y - extent.low.y);
    b->magnification = largest > 0 && largest < INVISIBLE * size ? pow(10, floor(log10(VISIBLE * size / largest))) : 1;
    SB_EACH (face, f, b->faces, b->n_faces)
        for (int i = 0; i < f->n; i++) {
            f->moved[i].x = f->rest[i].x + b->magnification * f->moved[i].x;
            f->moved[i].y = f->rest[i].y + b->magnification * f->moved[i].y;
            f->moved[i].z = f->rest[i].z + b->magnification * f->moved[i].z;
            f->depth += f->moved[i].z / f->n;
        }
}

static int by_depth(const void *a, const void *b) {
    return sb_compare_doubles(&((const face *)a)->depth, &((const face *)b)->depth);
}

static body read_body(const json_t *shape) {
    const bool is_3d = sb_json_number(shape, "dimension") == 3;
    body b = {0};
    double largest = 0;
    size_t k;
    const json_t *given;
    json_array_foreach (json_object_get(shape, "faces"), k, given) {
        const json_t *points = json_object_get(given, "points");
        if (json_array_size(points) < 3 || json_array_size(points) > MOST_CORNERS)
            continue;
        face f = {.material = (int)fmin(fmax(sb_json_number(given, "material"), 0), 1e6),
                  .n = (int)json_array_size(points)};
        for (int i = 0; i < f.n; i++) {
            f.rest[i] = seen(json_array_get(points, i), is_3d);
            f.moved[i] = seen(json_array_get(json_object_get(given, "displacement"), i), is_3d);
            largest = fmax(largest, hypot(hypot(f.moved[i].x, f.moved[i].y), f.moved[i].z));
        }
        SB_APPEND(b.faces, b.n_faces, f);
    }
    deform(&b, largest);
    if (is_3d && b.n_faces > 0)
        qsort(b.faces, b.n_faces, sizeof *b.faces, by_depth);
    return b;
}

// From how squarely the face looks at a light above and beside the eye. Its normal is Newell's, of either sign.
static double brightness(const face *f) {
    vertex normal = {0};
    for (int i = 0; i < f->n; i++) {
        const vertex a = f->moved[i];
        const vertex b = f->moved[(i + 1) % f->n];
        normal.x += (a.y - b.y) * (a.z + b.z);
        normal.y += (a.z - b.z) * (a.x + b.x);
        normal.z += (a.x - b.x) * (a.y + b.y);
    }
    const double lit =
        (-0.3 * normal.x + 0.4 * normal.y + 0.87 * normal.z) / hypot(hypot(normal.x, normal.y), normal.z);
    return 0.55 + 0.45 * fmin(fabs(lit) / 0.87, 1);
}

// Where the view's origin lies in the picture, and the pixels to its unit of length.
typedef struct {
    double x, y, scale;
} placement;

static void write_polygon(FILE *svg, const placement *p, const vertex *corners, int n) {
    fputs("<polygon points='", svg);
    for (int i = 0; i < n; i++)
        fprintf(svg, "%.1f,%.1f ", p->x + p->scale * corners[i].x, p->y - p->scale * corners[i].y);
    fputc('\'', svg);
}

static void draw_body(FILE *svg, const body *b, double left, double width) {
    static const int colours[][3] = {{134, 200, 240}, {240, 170, 50}, {90, 190, 155}, {220, 150, 190}, {240, 228, 66}};
    const box extent = box_of(b, true);
    placement p = {.scale = fmin((width - 2 * MARGIN) / (extent.high.x - extent.low.x),
                                 (HEIGHT - TITLE_HEIGHT - 2 * MARGIN) / (extent.high.y - extent.low.y))};
    p.x = left + width / 2 - p.scale * (extent.low.x + extent.high.x) / 2;
    p.y = (HEIGHT + TITLE_HEIGHT) / 2. + p.scale * (extent.low.y + extent.high.y) / 2;
    if (!isfinite(p.x + p.y))
        return;
    fputs("<g fill='#e3e3e3' stroke='#e3e3e3'>\n", svg);
    SB_EACH (const face, f, b->faces, b->n_faces) {
        write_polygon(svg, &p, f->rest, f->n);
        fputs("/>\n", svg);
    }
    fputs("</g>\n<g stroke='#333333' stroke-width='0.4' stroke-linejoin='round'>\n", svg);
    SB_EACH (const face, f, b->faces, b->n_faces) {
        const int *colour = colours[f->material % SB_LENGTH(colours)];
        const double light = brightness(f);
        write_polygon(svg, &p, f->moved, f->n);
        fprintf(svg, " fill='rgb(%.0f,%.0f,%.0f)'/>\n", light * colour[0], light * colour[1], light * colour[2]);
    }
    fputs("</g>\n", svg);
}

// Returns whether the shape has any faces.
static bool draw_shape(FILE *svg, const json_t *shape, double left, double width) {
    const body b = read_body(shape);
    draw_body(svg, &b, left, width);
    fprintf(svg, "<text x='%.0f' y='%d' text-anchor='middle'>", left + width / 2, TITLE_HEIGHT - 6);
    sb_write_text(svg, SB_XML, sb_json_text(shape, "problem"));
    if (b.magnification > 1)
        fprintf(svg, ", displacement × %g", b.magnification);
    fputs("</text>\n", svg);
    free(b.faces);
    return b.n_faces > 0;
}

void sb_report_shape(sb_report *report) {
    const json_t *shapes = json_object_get(report->shapes, "shapes");
    const int n = (int)SB_MIN(json_array_size(shapes), MOST_SHAPES);
    char *text;
    size_t size;
    FILE *svg = open_memstream(&text, &size);
    if (!svg)
        sb_abort("out of memory");
    fprintf(svg,
            "<?xml version='1.0' encoding='utf-8'?>\n<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' "
            "font-family='Helvetica,sans-serif' font-size='13'>\n<rect width='%d' height='%d' fill='#ffffff'/>\n",
            WIDTH, HEIGHT, WIDTH, HEIGHT);
    bool shown = false;
    for (int s = 0; s < n; s++)
        shown |= draw_shape(svg, json_array_get(shapes, s), (double)WIDTH * s / n, (double)WIDTH / n);
    fputs("</svg>\n", svg);
    fclose(svg);
    if (shown)
        sb_document_picture(&report->doc, "shape", text, "the deformed problem",
                            "What is solved, under its full load and on a coarse mesh. Each colour is a material, and "
                            "the grey shadow is the body at rest.");
    free(text);
}
