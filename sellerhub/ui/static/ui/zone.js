// Lets the server show times in this browser's zone, unless the profile names another.
document.cookie = `zone=${encodeURIComponent(
  Intl.DateTimeFormat().resolvedOptions().timeZone,
)}; path=/; max-age=31536000; samesite=lax`;
