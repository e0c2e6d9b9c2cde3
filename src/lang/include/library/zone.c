char *tzname[2] = {"UTC", "UTC"};
long timezone;
int daylight;
