// The coarse-to-fine search, and the vote on the voxels that it leaves.

// A one in the count of each label that a cell holds. `sum_lines` makes integral images of these.
extern "C" __global__ void pool_cells(const Sizes* s, const u8* masks, int cameras,
                                      u64* integrals) {
    const int rows = s->height / CELL, cells = s->width / CELL;
    FOR_EACH(item, cameras * rows * cells) {
        const int cell = item % cells, row = item / cells % rows, camera = item / cells / rows;
        const u8* pixels = masks + ((u64)camera * s->height + row * CELL) * s->width + cell * CELL;
        u64 ones = 0;
        for (int v = 0; v < CELL; v++)
            for (int u = 0; u < CELL; u++)
                ones |= 1ULL << (pixels[v * s->width + u] >> LABEL_SHIFT) * COUNT_BITS;
        integrals[((u64)camera * (rows + 1) + row + 1) * (cells + 1) + cell + 1] = ones;
    }
}

// The labels, one bit each, that a camera may give to the voxels of a node.
__device__ int possible_labels(const Sizes* s, const u64* boxes, const u64* integrals, int camera,
                               int level, int y, int x, int z) {
    const int family =
        s->level[level].first + (y / 2 * s->level[level].nx + x / 2) * s->level[level].nz + z / 2;
    const u64 box = boxes[((u64)camera * s->families + family) * 8 + y % 2 * 4 + x % 2 * 2 + z % 2];
    int edge[4];
    for (int i = 0; i < 4; i++) edge[i] = box >> i * EDGE_BITS & ((1 << EDGE_BITS) - 1);
    const int stride = s->width / CELL + 1;
    const u64* integral = integrals + (u64)camera * (s->height / CELL + 1) * stride;
    const u64 *top = integral + edge[1] * stride, *bottom = integral + edge[3] * stride;
    const u64 counts = bottom[edge[2]] - bottom[edge[0]] - top[edge[2]] + top[edge[0]];
    int labels = box >> 4 * EDGE_BITS;
    for (int label = 0; label < 4; label++)
        labels |= ((counts >> label * COUNT_BITS & ((1 << COUNT_BITS) - 1)) != 0) << label;
    return labels;
}

// Lists the children (y, x, z) of `parents` whose most favourable votes would let a voxel in.
// tallies[level] is the length of a level's list.
extern "C" __global__ void refine_nodes(const Sizes* s, const Ballot* ballot, const u64* boxes,
                                        const u64* integrals, int level, const int* parents,
                                        int* children, int* tallies) {
    FOR_EACH(item, 8 * tallies[level + 1]) {
        const int* parent = parents + 3 * (item / 8);
        const int y = 2 * parent[0] + (item >> 2 & 1), x = 2 * parent[1] + (item >> 1 & 1),
                  z = 2 * parent[2] + (item & 1);
        int total = 0, filled = 0;
        for (int i = 0; i < ballot->heard; i++) {
            const Voter& voter = ballot->voter(i);
            const int labels = possible_labels(s, boxes, integrals, voter.camera, level, y, x, z);
            int best = -(1 << 30);
            for (int label = 0; label < 4; label++)
                if (labels >> label & 1) best = max(best, voter.votes[label]);
            total += best;
            filled += labels >> FILLED & 1;
        }
        if (total >= 0 && filled >= ballot->min_views) {
            int* child = children + 3 * atomicAdd(tallies + level, 1);
            child[0] = y, child[1] = x, child[2] = z;
        }
    }
}

// BLOCK squared times a pixel coordinate, across the level face that starts at `corner`.
__device__ int across(const Sizes* s, const int* corner, int dy, int dx) {
    const int next_x = 2 * (s->blocks_z + 1), next_y = next_x * (s->blocks_x + 1);
    return (BLOCK - dy) * ((BLOCK - dx) * corner[0] + dx * corner[next_x]) +
           dy * ((BLOCK - dx) * corner[next_y] + dx * corner[next_y + next_x]);
}

// A voxel's pixel coordinate; `last` if it lies outside on either side.
__device__ int upwards(int low, int high, int layer, int last) {
    const int pixel = ((BLOCK - layer) * low + layer * high) >> PIXEL_SHIFT;
    return pixel < 0 ? last : min(pixel, last);
}

// Lists, once each, the patches whose density a column adds to.
__device__ void list_patches(const Sizes* s, int y, int x, int* is_near, int* patches, int* count) {
    const int first_x = max(x - s->reach, 0) / PATCH, last_x = min(x + s->reach, s->nx - 1) / PATCH;
    const int first_y = max(y - s->reach, 0) / PATCH, last_y = min(y + s->reach, s->ny - 1) / PATCH;
    for (int py = first_y; py <= last_y; py++)
        for (int px = first_x; px <= last_x; px++) {
            const int patch = py * s->patches_x + px;
            if (!is_near[patch] && !atomicExch(is_near + patch, 1))
                patches[atomicAdd(count, 1)] = patch;
        }
}

// One thread votes on one column of one block, and sets its bits in hull[y, x, word].
extern "C" __global__ void carve_blocks(const Sizes* s, const Ballot* ballot, const u64* boxes,
                                        const u64* integrals, const int* corners, const u8* masks,
                                        const int* blocks, u64* hull, int* is_near, int* patches,
                                        int* tallies) {
    FOR_EACH(item, BLOCK * BLOCK * tallies[0]) {
        const int* block = blocks + 3 * (item / (BLOCK * BLOCK));
        const int dy = item / BLOCK % BLOCK, dx = item % BLOCK;
        const int y = block[0] * BLOCK + dy, x = block[1] * BLOCK + dx, z = block[2] * BLOCK;
        if (y >= s->ny || x >= s->nx) continue;
        int total[BLOCK] = {}, filled[BLOCK] = {};
        for (int i = 0; i < ballot->heard; i++) {
            const Voter& voter = ballot->voter(i);
            const int labels =
                possible_labels(s, boxes, integrals, voter.camera, 0, block[0], block[1], block[2]);
            int label[BLOCK];
            if (labels & (labels - 1)) {
                const u64 row = (u64)voter.camera * (s->blocks_y + 1) + block[0];
                const u64 post = row * (s->blocks_x + 1) + block[1];
                const int* low = corners + 2 * (post * (s->blocks_z + 1) + block[2]);
                const int* high = low + 2;
                const int u_low = across(s, low, dy, dx), v_low = across(s, low + 1, dy, dx);
                const int u_high = across(s, high, dy, dx), v_high = across(s, high + 1, dy, dx);
                const u8* mask = masks + (u64)voter.camera * s->height * s->width;
                for (int layer = 0; layer < BLOCK; layer++) {
                    const int u = upwards(u_low, u_high, layer, s->width - 1);
                    const int v = upwards(v_low, v_high, layer, s->height - 1);
                    label[layer] = mask[v * s->width + u] >> LABEL_SHIFT;
                }
            } else {  // One label for the whole block needs no look-up.
                for (int layer = 0; layer < BLOCK; layer++) label[layer] = __ffs(labels) - 1;
            }
            for (int layer = 0; layer < BLOCK; layer++) {
                total[layer] += voter.votes[label[layer]];
                filled[layer] += label[layer] == FILLED;
            }
        }
        u64 bits = 0;
        for (int layer = 0; layer < BLOCK; layer++)
            if (z + layer < s->nz && total[layer] >= 0 && filled[layer] >= ballot->min_views)
                bits |= 1ULL << (z + layer) % WORD;
        if (bits && !atomicOr(hull + (y * s->nx + x) * s->words + z / WORD, bits))
            list_patches(s, y, x, is_near, patches, tallies + PATCH_TALLY);
    }
}
