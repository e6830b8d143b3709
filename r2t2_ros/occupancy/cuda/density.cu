// The density and the list of columns, both taken only in the patches near the hull.

// The row and the first column of one of the PATCH rows of a listed patch.
struct Stretch {
    int y, x;

    __device__ Stretch(const Sizes* s, const int* patches, int index) {
        y = patches[index / PATCH] / s->patches_x * PATCH + index % PATCH;
        x = patches[index / PATCH] % s->patches_x * PATCH;
    }
};

// masses[level, y, x]: the voxels in the torso's layers, within reach along x.
extern "C" __global__ void sum_across(const Sizes* s, const u64* hull, const u64* layers,
                                      const int* patches, const int* tallies, int* masses) {
    FOR_EACH(item, PATCH * PATCH * tallies[PATCH_TALLY]) {
        const Stretch stretch(s, patches, item / PATCH);
        const int y = stretch.y, x = stretch.x + item % PATCH;
        if (y >= s->ny || x >= s->nx) continue;
        for (int level = 0; level < s->torso_levels; level++) {
            int mass = 0;
            for (int i = max(x - s->reach, 0); i <= min(x + s->reach, s->nx - 1); i++)
                for (int word = 0; word < s->words; word++)
                    mass += __popcll(hull[(y * s->nx + i) * s->words + word] &
                                     layers[level * s->words + word]);
            masses[((u64)level * s->ny + y) * s->nx + x] = mass;
        }
    }
}

// tops[listed patch, y, x]: the largest density over the levels.
extern "C" __global__ void draw_top(const Sizes* s, const int* masses, const float* shares,
                                    const int* is_near, const int* patches, const int* tallies,
                                    float* tops) {
    FOR_EACH(item, PATCH * PATCH * tallies[PATCH_TALLY]) {
        const Stretch stretch(s, patches, item / PATCH);
        const int y = stretch.y, x = stretch.x + item % PATCH;
        float top = 0;
        for (int level = 0; level < s->torso_levels && y < s->ny && x < s->nx; level++) {
            int mass = 0;
            for (int i = max(y - s->reach, 0); i <= min(y + s->reach, s->ny - 1); i++)
                if (is_near[i / PATCH * s->patches_x + x / PATCH])  // Elsewhere masses are stale.
                    mass += masses[((u64)level * s->ny + i) * s->nx + x];
            top = fmaxf(top, (float)mass * shares[level]);
        }
        tops[item] = top;
    }
}

__device__ bool holds_voxels(const Sizes* s, const u64* hull, int column) {
    u64 held = 0;
    for (int word = 0; word < s->words; word++) held |= hull[column * s->words + word];
    return held != 0;
}

// counts[y, patch x]: the columns of a stretch that hold voxels.
extern "C" __global__ void count_columns(const Sizes* s, const u64* hull, const int* patches,
                                         const int* tallies, u64* counts) {
    FOR_EACH(item, PATCH * tallies[PATCH_TALLY]) {
        const Stretch stretch(s, patches, item);
        if (stretch.y >= s->ny) continue;
        int count = 0;
        for (int x = stretch.x; x < min(stretch.x + PATCH, s->nx); x++)
            count += holds_voxels(s, hull, stretch.y * s->nx + x);
        counts[stretch.y * s->patches_x + stretch.x / PATCH] = count;
    }
}

// Moves the columns out of `hull` in ascending order, and leaves it empty for the next step.
// `counts` has been summed along its rows, and then down its last column.
extern "C" __global__ void collect_columns(const Sizes* s, u64* hull, const int* patches,
                                           const u64* counts, int* tallies, int* columns,
                                           u64* bits) {
    FOR_EACH(item, PATCH * tallies[PATCH_TALLY]) {
        if (item == 0) tallies[COLUMN_TALLY] = counts[s->ny * s->patches_x - 1];
        const Stretch stretch(s, patches, item);
        if (stretch.y >= s->ny) continue;
        const u64* row = counts + stretch.y * s->patches_x;
        int slot = (stretch.y ? row[-1] : 0) + (stretch.x ? row[stretch.x / PATCH - 1] : 0);
        for (int x = stretch.x; x < min(stretch.x + PATCH, s->nx); x++) {
            const int column = stretch.y * s->nx + x;
            if (!holds_voxels(s, hull, column)) continue;
            for (int word = 0; word < s->words; word++) {
                bits[slot * s->words + word] = hull[column * s->words + word];
                hull[column * s->words + word] = 0;
            }
            columns[slot++] = column;
        }
    }
}
