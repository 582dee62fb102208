/* From each root, trees between Prim's and Dijkstra's: a link costs its edge plus a share of the way to the root. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int n, diameter;
    long m, seed, generations, evaluations, count = 0;
    double seconds;
    if (scanf("%d %ld %ld %lf %ld %ld %d", &n, &m, &seed, &seconds, &generations, &evaluations, &diameter) != 7) return 1;
    double *cost = malloc(sizeof(double) * n * n), *key = malloc(sizeof(double) * n), *way = malloc(sizeof(double) * n);
    int *parent = malloc(sizeof(int) * n), *inside = malloc(sizeof(int) * n);
    for (long k = 0; k < (long)n * n; k++) cost[k] = INFINITY;
    for (long k = 0; k < m; k++) {
        long u, v;
        double c;
        if (scanf("%ld %ld %lf", &u, &v, &c) != 3) return 1;
        cost[u * n + v] = cost[v * n + u] = c;
    }
    for (int root = 0; root < n; root++) {
        for (int tenths = 0; tenths <= 10; tenths++) {
            for (int v = 0; v < n; v++) key[v] = INFINITY, inside[v] = 0;
            key[root] = 0, parent[root] = -1;
            for (int size = 0; size < n; size++) {
                long u = -1;
                for (int v = 0; v < n; v++)
                    if (!inside[v] && (u < 0 || key[v] < key[u])) u = v;
                inside[u] = 1, way[u] = u == root ? 0 : way[parent[u]] + cost[u * n + parent[u]];
                for (int v = 0; v < n; v++) {
                    double price = cost[u * n + v] + way[u] * tenths / 10;
                    if (!inside[v] && price < key[v]) key[v] = price, parent[v] = u;
                }
            }
            printf("tree");
            for (int v = 0; v < n; v++) printf(" %d", parent[v]);
            printf("\ncount %ld %d\n", ++count, root + (tenths == 10));
            fflush(stdout);
        }
    }
    return 0;
}
