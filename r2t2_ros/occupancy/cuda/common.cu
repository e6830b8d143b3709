// What all kernels share. Names in capitals come from the Python side as -D options.
//
// No kernel uses shared memory or a barrier: threads meet only in atomic operations. Each one
// strides over its items, whose number may be a tally that an earlier kernel left on the device.

typedef unsigned long long u64;
typedef unsigned char u8;

#define FOR_EACH(item, count)                                                     \
    for (int item = blockIdx.x * blockDim.x + threadIdx.x, end = (count); item < end; \
         item += gridDim.x * blockDim.x)

struct Sizes {
    int nx, ny, nz, words;             // The grid, and the words of one column.
    int blocks_y, blocks_x, blocks_z;
    int patches_y, patches_x;          // A patch is PATCH by PATCH columns.
    int reach, torso_levels;
    int families;                      // Of all levels together.
    int height, width;                 // Of the room for one mask.
    struct { int ny, nx, nz, first; } level[LEVELS];
};

struct Voter {
    int camera, votes[4];
};

struct Ballot {
    int min_views, heard;

    __device__ const Voter& voter(int i) const { return ((const Voter*)(this + 1))[i]; }
};

// Running sums in place. Line (i, j) starts at first + i * outer_step + j * inner_step.
extern "C" __global__ void sum_lines(u64* values, int first, int outer, int outer_step, int inner,
                                     int inner_step, int length, int step) {
    FOR_EACH(line, outer * inner) {
        u64* value = values + first + line / inner * outer_step + line % inner * inner_step;
        u64 total = 0;
        for (int i = 0; i < length; i++, value += step) *value = total += *value;
    }
}
