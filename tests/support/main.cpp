#define BOOST_TEST_MODULE eikomesh
#include <boost/test/unit_test.hpp>
