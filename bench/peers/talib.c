/* The 28 columns with TA-Lib. Arguments: stocks, distinct series, bars. Input: each series' high, low, close
   and volume as doubles. Prints the CPU seconds, and the last 5-day mean as a check. */
#include <stdio.h>
#include <stdlib.h>
#include <ta_libc.h>
#include <time.h>

int main(int count, char **arguments) {
  if (count != 4) return 1;
  int stocks = atoi(arguments[1]), sample = atoi(arguments[2]), bars = atoi(arguments[3]);
  size_t size = (size_t)sample * 4 * bars;
  double *input = malloc(size * sizeof(double)), *a = malloc(3 * bars * sizeof(double)), *b = a + bars, *c = b + bars;
  if (fread(input, sizeof(double), size, stdin) != size || TA_Initialize() != TA_SUCCESS) return 1;

  const int means[] = {200, 120, 60, 20, 5}, rates[] = {1, 5, 20, 60, 120, 240};
  int last = bars - 1, first, written;
  clock_t start = clock();
  for (int stock = 0; stock < stocks; stock++) {
    double *high = input + (size_t)(stock % sample) * 4 * bars, *low = high + bars, *close = low + bars, *volume = close + bars;
    TA_EMA(0, last, close, 12, &first, &written, a);
    TA_EMA(0, last, close, 26, &first, &written, a);
    TA_RSI(0, last, close, 14, &first, &written, a);
    TA_MACD(0, last, close, 12, 26, 9, &first, &written, a, b, c);
    TA_BBANDS(0, last, close, 20, 2, 2, TA_MAType_SMA, &first, &written, a, b, c);
    TA_ATR(0, last, high, low, close, 14, &first, &written, a);
    TA_STOCH(0, last, high, low, close, 14, 3, TA_MAType_SMA, 3, TA_MAType_SMA, &first, &written, a, b);
    TA_ADX(0, last, high, low, close, 14, &first, &written, a);
    TA_OBV(0, last, close, volume, &first, &written, a);
    TA_CCI(0, last, high, low, close, 20, &first, &written, a);
    TA_MFI(0, last, high, low, close, volume, 14, &first, &written, a);
    TA_WILLR(0, last, high, low, close, 14, &first, &written, a);
    for (int index = 0; index < 6; index++) TA_ROC(0, last, close, rates[index], &first, &written, a);
    for (int index = 0; index < 5; index++) TA_SMA(0, last, close, means[index], &first, &written, a);
  }
  printf("%f %.17g", (double)(clock() - start) / CLOCKS_PER_SEC, a[written - 1]);
  return 0;
}
