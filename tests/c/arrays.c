#include <stdio.h>
long total(int rows, int columns, int m[rows][columns]) {
  long sum = 0;
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < columns; c++) sum += m[r][c] * (r + 1);
  return sum + sizeof m[0];
}
int main(void) {
  for (int n = 1; n < 4; n++) {
    int m[n][n + 1];
    for (int i = 0; i < n * (n + 1); i++) m[i / (n + 1)][i % (n + 1)] = i;
    printf("%zu %ld\n", sizeof m, total(n, n + 1, m));
  }
  int n = 2, rows[3][n], (*row)[n] = rows;
  size_t size = sizeof rows[n++] + sizeof *(n++, (char (*)[n])0) + sizeof(int (*)[n++]);
  typeof(row + n++ % 2) next = &(typeof(row + n++ % 2)){rows + 1}[0];
  printf("%zu %d %td\n", size, n, next - row);
  int cube[2][3][4] = {[1][2][3] = 7};
  printf("%d %td\n", ((int *)cube)[23], &cube[1][0] - &cube[0][0]);
}
